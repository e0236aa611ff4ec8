// One rtsql statement, as the nodes of ast.ts. No rule reads the same expression twice, so time is linear.

{
  const { base, limits, reserved, formerBinding } = options;
  const depths = new Map();

  function span() {
    const { start, end } = range();
    return { start: base + start, end: base + end };
  }

  function node(kind, fields) {
    return { kind, ...fields, span: span() };
  }

  function tooDeep() {
    error(`this expression is nested over ${limits.depth} deep`);
  }

  function branch(kind, fields, children, at = span()) {
    const depth = 1 + children.reduce((deepest, child) => Math.max(deepest, depths.get(child) ?? 0), 0);
    if (depth > limits.depth) tooDeep();
    const made = { kind, ...fields, span: at };
    depths.set(made, depth);
    return made;
  }
}

Statement = _ @(Explain / PlainStatement) _

Explain = EXPLAIN _ (EXPLAIN _)* statement:PlainStatement { return node("explain", { statement }); }

PlainStatement
  = select:Query changes:EmitChanges? into:IntoSink? { return node("query", { select, changes, into }); }
  / CREATE _ (STREAM / &ViewWords ViewWords) _ name:Name _ AS _ select:Query changes:EmitChanges? into:IntoSink? { return node("createStreamAs", { name, select, changes, into }); }
  / CREATE _ ALERT _ name:Name _ AS _ select:Query changes:AlertClauses into:IntoSink? { return node("createStreamAs", { name, select, changes, into }); }
  / CreateStream
  / CreateFunction
  / DROP _ (STREAM / TABLE / &VIEW VIEW) _ name:Name { return node("dropStream", { name }); }
  / DROP _ ALERT _ name:Name { return node("dropAlert", { name }); }
  / DROP _ FLOW _ id:FlowId { return node("dropFlow", { id }); }
  / SHOW _ what:$(STREAMS / FUNCTIONS / FLOWS / ALERTS) { return node("show", { what: what.toUpperCase() }); }
  / DESCRIBE _ &(QueryWord / QueryInParentheses) select:Query changes:EmitChanges? { return node("describeQuery", { select, changes }); }
  / DESCRIBE _ &((Name _ "(" _)? "'") from:StreamReference {
      return node("describeQuery", { select: node("select", { ...NO_CLAUSES, items: everything(), from }), changes: null });
    }
  / DESCRIBE _ name:Name { return node("describe", { name }); }

ALERTS "ALERTS" = "alerts"i !WordPart

ViewWords = (TEMPORARY _)? VIEW

IntoSink = _ INTO _ SINK _ spec:String format:(_ EVENT _ FORMAT _ @String)? { return { spec, format }; }

FlowId "a flow's number" = value:($[0-9]+ / '"' @$[0-9]+ '"') { return { value, span: span() }; }

// Streams

CreateStream
  = CREATE _ table:(STREAM { return false; } / TABLE { return true; }) _ name:Name _ "(" _ columns:ColumnDeclaration|1.., Comma| _ ")"
    _ FROM _ local:(LOCAL _)? sourceKind:$(FILE / NODE / SOURCE) _ source:String
    format:(_ EVENT _ FORMAT _ @String @(_ PROPERTIES _ "(" _ @Property|.., Comma| _ ")")?)? {
      return node("createStream", {
        name, table, columns, source,
        local: local !== null,
        sourceKind: sourceKind.toUpperCase(),
        format: format?.[0] ?? null,
        properties: format?.[1] ?? [],
      });
    }

CreateFunction
  = CREATE _ FUNCTION _ name:Name _ "(" _ parameters:Parameter|.., Comma| _ ")" _ RETURNS _ result:Type _ FROM _ module:String {
      return node("createFunction", { name, parameters, result, module });
    }

Parameter = @Type &(_ [,)]) / Name _ @Type

ColumnDeclaration = name:Name _ type:Type { return { name, type }; }

Property = key:String _ "=" _ value:String { return { key, value }; }
