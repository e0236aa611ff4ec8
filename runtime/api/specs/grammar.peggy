// Flume's notation for sources and sinks. What must come next is matched as optional and then demanded, so that each
// mistake gets a message of its own: Peggy's would quote the spec, which may hold a secret.

{
  const CALL = 'a name and its arguments, such as text("app.log"),';
  let depth = 0;

  function demand(found, what) {
    return found || options.expected(what, input.slice(range().end));
  }
}

Spec
  = tree:Tree { return demand(range().end === input.length && tree, "nothing more"); }

// A tree is read whole or throws, so no backtracking can put the depth out of step.
Tree
  = _ &{ options.checkDepth(depth++); return true; } tree:Node? _ { depth--; return demand(tree, CALL); }

Node
  = "[" parts:Tree|.., ","| end:"]"? { return demand(end, "',' or ']'") && { kind: "fanout", parts }; }
  / "<" parts:Tree|.., "?"| end:">"? { return demand(end, "'?' or '>'") && { kind: "failover", parts }; }
  // Peggy counts the braces in code, even those in strings, so the closing one is escaped.
  / "{" _ decorator:Call? &{ return demand(decorator, CALL); } arrow:"=>"? &{ return demand(arrow, "=>"); }
    inner:Tree end:"}"? { return demand(end, "\x7d") && { kind: "decorated", decorator, inner }; }
  / call:Call inner:(&[A-Za-z[<{] @Tree)? { return inner ? { kind: "decorated", decorator: call, inner } : call; }

Call
  = name:Name
    args:("(" _ list:(!")" @Argument|.., ","|)? end:")"? {
      options.checkArguments(name, list ?? []);
      return demand(end, "')'") && list;
    })?
    _ { return { kind: "call", name, args: args ?? [] }; }

// The value is null where there is no literal, so that the message can count the arguments.
Argument
  = _ key:(@Name "=")? _ value:(@Literal _ ![^,)])? { return { key: key ?? undefined, value }; }

Literal
  = '"' characters:Character* '"' { return characters.join(""); }
  / digits:$[0-9]+ { return Number(digits); }
  / "true"i { return true; }
  / "false"i { return false; }

// Any other backslash stays, so that patterns and Windows paths can be written plainly.
Character
  = "\\" @["\\]
  / [^"]

Name
  = @$([A-Za-z] [A-Za-z0-9_]*) _

_
  = [\p{White_Space}\ufeff]*
