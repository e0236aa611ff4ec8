"""Submits statements to a server, and prints the rows of their flow until it ends.

thrift --gen py etc/flumebase.thrift
PYTHONPATH=gen-py python3 examples/client.py 9292 "SELECT * FROM hits LIMIT 10"
"""
import os
import sys

from flumebase import RemoteServer
from thrift.protocol.TBinaryProtocol import TBinaryProtocol
from thrift.transport.TSocket import TSocket
from thrift.transport.TTransport import TFramedTransport

port, query = sys.argv[1:]
transport = TFramedTransport(TSocket("127.0.0.1", int(port)))
transport.open()
server = RemoteServer.Client(TBinaryProtocol(transport))
server.authenticate(os.environ.get("FLUMEBASE_TOKEN"))
session = server.createSession("", 0)

response = server.submitQuery(query, {})
if response.failed or response.flowId is None:
    sys.exit(response.msg)
while True:
    for item in server.pollConsole(session):
        if item.kind == "end":
            sys.exit(item.detail)
        if item.kind in ("header", "rows"):
            print(item.text, end="")
        else:
            print(item.kind, item.text, file=sys.stderr)
