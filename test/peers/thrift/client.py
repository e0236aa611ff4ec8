"""A client of FlumeBase's own kind: it serves ClientConsole, and is called back. It prints what happens, as JSON."""
import json
import queue
import sys
import threading

from flumebase import ClientConsole, RemoteServer
from flumebase.ttypes import CallbackConnectionError, TFlowId
from thrift.protocol.TBinaryProtocol import TBinaryProtocol
from thrift.Thrift import TApplicationException
from thrift.transport.TSocket import TServerSocket, TSocket
from thrift.transport.TTransport import TFramedTransport, TTransportException

lines = queue.Queue()


class Console:
    def sendInfo(self, info):
        lines.put(info)

    def sendErr(self, err):
        lines.put("error " + err)


def serve(listener):
    protocol = TBinaryProtocol(TFramedTransport(listener.accept()))
    try:
        while True:
            ClientConsole.Processor(Console()).process(protocol, protocol)
    except TTransportException:
        pass


def failure(call):
    try:
        call()
    except (CallbackConnectionError, TApplicationException) as error:
        return getattr(error, "message", None) or type(error).__name__


listener = TServerSocket("127.0.0.1", 0)
listener.listen()
threading.Thread(target=serve, args=[listener], daemon=True).start()
port = listener.handle.getsockname()[1]
signed_port = port - 65536 if port > 32767 else port

transport = TFramedTransport(TSocket("127.0.0.1", int(sys.argv[1])))
transport.open()
server = RemoteServer.Client(TBinaryProtocol(transport))
seen = {"elsewhere": failure(lambda: server.createSession("127.0.0.2", signed_port))}
session = server.createSession("a-name-that-is-not-looked-up.invalid", signed_port)
options = {"flumebase.query.submitter.session.id": str(session.id), "flumebase.flow.autowatch": "true"}
seen["created"] = server.submitQuery("CREATE STREAM d (id INT, name STRING) FROM SOURCE 'tail(\"data.txt\")'", options).msg
mistake = server.submitQuery("SELECT nme FROM d", options)
seen["mistake"] = [mistake.msg.split("\n")[0], mistake.flowId]
flow = server.submitQuery("SELECT id, name FROM d", options).flowId
seen["lines"] = [lines.get(timeout=30).split("\t", 1)[1] for _ in range(3)]
server.setFlowName(flow, "zoë")
seen["flows"] = [[key.id, info.flowId.id, info.streamName, info.query] for key, info in server.listFlows().items()]
server.setFlowName(flow, None)
seen["watched"] = [[each.id for each in server.listWatchedFlows(session)]]
server.unwatchFlow(session, flow)
seen["watched"].append(server.listWatchedFlows(session))
server.watchFlow(session, flow)
seen["again"] = lines.get(timeout=30)
seen["joined"] = [server.joinFlow(flow, 50)]
server.cancelFlow(flow)
seen["joined"].append(server.joinFlow(flow, 0))
seen["end"] = lines.get(timeout=30)
seen["unknown"] = failure(lambda: server.cancelFlow(TFlowId(9)))
server.closeSession(session)
server.shutdown()
print(json.dumps(seen))
