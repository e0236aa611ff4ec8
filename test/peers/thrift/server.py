"""A server with none of our added methods, which can give rows only by calling back."""
from flumebase import ClientConsole, RemoteServer
from flumebase.ttypes import TFlowId, TFlowInfo, TQuerySubmitResponse, TSessionId
from thrift.protocol.TBinaryProtocol import TBinaryProtocol
from thrift.transport.TSocket import TServerSocket, TSocket
from thrift.transport.TTransport import TFramedTransport


class Handler:
    def createSession(self, host, port):
        print("called back at", port % 65536, flush=True)
        transport = TFramedTransport(TSocket(host, port % 65536))
        transport.open()
        self.console = ClientConsole.Client(TBinaryProtocol(transport))
        return TSessionId(5)

    def submitQuery(self, query, options):
        self.console.sendInfo("1700000000000\t" + options["flumebase.query.submitter.session.id"] + "\t" + query)
        return TQuerySubmitResponse(flowId=TFlowId(0))

    def listFlows(self):
        return {TFlowId(0): TFlowInfo(TFlowId(0), "q", "name")}

    def listWatchedFlows(self, session):
        return [TFlowId(0)]

    def closeSession(self, session):
        print("closed", session.id, flush=True)


processor = RemoteServer.Processor(Handler())
for added in ["authenticate", "pollConsole", "setFlowSink", "compileFlow", "vocabulary"]:
    del processor._processMap[added]
listener = TServerSocket("127.0.0.1", 0)
listener.listen()
print("port", listener.handle.getsockname()[1], flush=True)
protocol = TBinaryProtocol(TFramedTransport(listener.accept()))
while True:
    processor.process(protocol, protocol)
