// The service of `flumebase server`: the binary protocol, in frames. docs/thrift.md describes it.
// Whatever is not marked as added is the same on the wire as in FlumeBase 0.2.

namespace java com.odiago.flumebase.thrift
namespace py flumebase

// It is a map's key, which in Python must not change.
struct TFlowId {
  1: required i64 id
} (python.immutable = "")

struct TSessionId {
  1: required i64 id
}

struct TQuerySubmitResponse {
  1: optional string msg
  2: optional TFlowId flowId
  // Added: msg ends with an error.
  3: optional bool failed
  // Added: the flow reads only files, and so will end.
  4: optional bool finite
  // Added: warnings, for a session that polls. Any other finds them in msg.
  5: optional string notes
}

struct TFlowInfo {
  1: required TFlowId flowId
  2: required string query
  3: optional string streamName
  // Added: why it is not running.
  4: optional string trouble
}

// Added. The time is in milliseconds since 1970.
struct TFailedFlow {
  1: required TFlowId flowId
  2: required string query
  3: optional string streamName
  4: required string reason
  5: required i64 restarts
  6: required i64 failedAt
}

// Added. The kind is header, rows, lost, note or end; and table, for a client that has called drawTables.
struct TConsoleItem {
  1: required string kind
  2: required i64 flowId
  3: required string text
  4: optional string detail
}

exception CallbackConnectionError {
}

service RemoteServer {
  TSessionId createSession(1: required string host, 2: required i16 port) throws (1: CallbackConnectionError cce)
  void closeSession(1: required TSessionId id)
  TQuerySubmitResponse submitQuery(1: required string query, 2: required map<string, string> options)
  void cancelFlow(1: required TFlowId id)
  map<TFlowId, TFlowInfo> listFlows()
  bool joinFlow(1: required TFlowId id, 2: i64 timeout = 0)
  void watchFlow(1: required TSessionId sessionId, 2: required TFlowId flowId)
  void unwatchFlow(1: required TSessionId sessionId, 2: required TFlowId flowId)
  list<TFlowId> listWatchedFlows(1: required TSessionId sessionId)
  void setFlowName(1: required TFlowId flowId, 2: string name)
  oneway void shutdown()

  // Added.
  void authenticate(1: string token)
  list<TConsoleItem> pollConsole(1: required TSessionId sessionId)
  void drawTables(1: required TSessionId sessionId)
  string setFlowSink(1: required TFlowId flowId, 2: string spec)
  string compileFlow(1: required TFlowId flowId)
  string vocabulary()
  list<TFailedFlow> listFailedFlows()
}

// The client serves this, if it wants to be called back.
service ClientConsole {
  oneway void sendInfo(1: required string info)
  oneway void sendErr(1: required string err)
}
