// One rtsql statement, as the nodes of ast.ts. No rule reads the same expression twice, so time is linear.

{{
  const ESCAPES = { b: "\b", t: "\t", n: "\n", f: "\f", r: "\r", '"': '"', "'": "'", "\\": "\\" };
  const WORD_START = /[\p{L}_]/u;
  const WORD_PART = /[\p{L}\p{M}\p{N}_]/u;
}}

{
  const { base, limits, reserved } = options;
  const depths = new Map();

  function span() {
    const { start, end } = range();
    return { start: base + start, end: base + end };
  }

  function node(kind, fields) {
    return { kind, ...fields, span: span() };
  }

  function branch(kind, fields, children, at = span()) {
    const depth = 1 + children.reduce((deepest, child) => Math.max(deepest, depths.get(child) ?? 0), 0);
    if (depth > limits.depth) error(`this expression is nested over ${limits.depth} deep`);
    const made = { kind, ...fields, span: at };
    depths.set(made, depth);
    return made;
  }

  function leftToRight(head, tail) {
    return tail.reduce((left, [operator, right]) => {
      const at = { start: left.span.start, end: right.span.end };
      return branch("binary", { operator, left, right }, [left, right], at);
    }, head);
  }

  function logical(operator, args) {
    return args.length === 1 ? args[0] : branch("logical", { operator, args }, args);
  }

  function wellFormed(value) {
    if (!value.isWellFormed()) error("this text holds half of a surrogate pair, which is no character");
    return { value, span: span() };
  }
}

Statement = _ @(Explain / PlainStatement) _

Explain = EXPLAIN _ (EXPLAIN _)* statement:PlainStatement { return node("explain", { statement }); }

PlainStatement
  = select:Select into:IntoSink? { return node("query", { select, into }); }
  / CREATE _ STREAM _ name:Name _ AS _ select:(Select / "(" _ @Select _ ")") into:IntoSink? {
      return node("createStreamAs", { name, select, into });
    }
  / CreateStream
  / DROP _ STREAM _ name:Name { return node("dropStream", { name }); }
  / DROP _ FLOW _ id:FlowId { return node("dropFlow", { id }); }
  / SHOW _ what:$(STREAMS / FUNCTIONS / FLOWS) { return node("show", { what: what.toUpperCase() }); }
  / DESCRIBE _ name:Name { return node("describe", { name }); }

IntoSink = _ INTO _ SINK _ spec:String format:(_ EVENT _ FORMAT _ @String)? { return { spec, format }; }

FlowId "a flow's number" = value:($[0-9]+ / '"' @$[0-9]+ '"') { return { value, span: span() }; }

// Streams

CreateStream
  = CREATE _ STREAM _ name:Name _ "(" _ columns:ColumnDeclaration|1.., Comma| _ ")"
    _ FROM _ local:(LOCAL _)? sourceKind:$(FILE / NODE / SOURCE) _ source:String
    format:(_ EVENT _ FORMAT _ @String @(_ PROPERTIES _ "(" _ @Property|.., Comma| _ ")")?)? {
      return node("createStream", {
        name, columns, source,
        local: local !== null,
        sourceKind: sourceKind.toUpperCase(),
        format: format?.[0] ?? null,
        properties: format?.[1] ?? [],
      });
    }

ColumnDeclaration = name:Name _ type:Type { return { name, type }; }

Property = key:String _ "=" _ value:String { return { key, value }; }

// Lists are counted, not recursed into, so that no depth of them can exhaust the stack.
Type
  = lists:ListOpenings scalar:ScalarType nullable:Nullable
    closings:(_ ">" @Nullable)|{ return lists; }| {
      return closings.reduce((element, nullable) => ({ kind: "LIST", element, nullable }), { ...scalar, nullable });
    }

ListOpenings
  = openings:(LIST _ "<" _)* {
      if (openings.length > limits.listDepth) error(`lists are nested over ${limits.listDepth} deep`);
      return openings.length;
    }

ScalarType
  = kind:$(BOOLEAN / INT / BIGINT / FLOAT / DOUBLE / STRING / BINARY / TIMESTAMP) { return { kind: kind.toUpperCase() }; }
  / PRECISE _ "(" _ scale:Scale _ ")" {
      if (scale > limits.scale) error(`PRECISE has at most ${limits.scale} digits after the point`);
      return { kind: "PRECISE", scale };
    }

Scale "the number of digits after the point" = [0-9]+ { return Number(text()); }

Nullable = required:(_ NOT _ NULL)? { return required === null; }

// Queries

Select
  = SELECT _ items:SelectItem|1.., Comma|
    _ FROM _ from:StreamReference
    joins:(_ @Join)*
    where:(_ WHERE _ @Expression)?
    groupBy:(_ GROUP _ BY _ @Column|1.., Comma|)?
    over:(_ OVER _ @Window)?
    having:(_ HAVING _ @Expression)?
    windows:(_ @WindowDefinition|1.., Comma|)? {
      return node("select", { items, from, joins, where, groupBy: groupBy ?? [], over, having, windows: windows ?? [] });
    }

SelectItem
  = qualifier:(@Name _ "." _)? "*" { return node("star", { qualifier }); }
  / expression:Expression alias:Alias? { return node("expression", { expression, alias }); }

Alias = _ AS _ @Name / _ !ClauseStart @Name

// These words may be names, but are not taken as an alias without AS. `a LEFT JOIN b` must not become an inner join.
ClauseStart
  = JOIN / ON / GROUP / OVER / HAVING / WINDOW
  / ("left"i / "right"i / "full"i / "inner"i / "outer"i / "cross"i / "natural"i) !WordPart _ (JOIN / "outer"i)
  / "order"i !WordPart _ BY
  / ("limit"i / "union"i / "into"i) !WordPart _ ([0-9] / SELECT / "all"i / "sink"i)
  / ("like"i / "in"i / "between"i) !WordPart _ [0-9'(]

StreamReference
  = name:Name alias:Alias? { return node("stream", { name, alias }); }
  / "(" _ select:Select _ ")" alias:Alias? { return node("nested", { select, alias }); }

Join = JOIN _ right:StreamReference _ ON _ on:Expression _ OVER _ over:Window { return { right, on, over, span: span() }; }

WindowDefinition = WINDOW _ name:Name _ AS _ "(" _ range:Range _ ")" { return { name, range }; }

Window = Range / name:Name { return node("named", { name }); }

Range
  = RANGE _ preceding:Interval _ PRECEDING { return node("range", { preceding, following: null }); }
  / RANGE _ BETWEEN _ preceding:Interval _ PRECEDING _ AND _ following:Interval _ FOLLOWING {
      return node("range", { preceding, following });
    }

Interval = INTERVAL _ amount:Expression _ unit:TimeUnit { return { amount, unit, span: span() }; }

TimeUnit "a unit such as SECONDS"
  = unit:("millisecond"i / "second"i / "minute"i / "hour"i / "day"i / "week"i / "month"i / "year"i) "s"i? !WordPart {
      return unit.toUpperCase();
    }

// Expressions, loosest first

Expression = args:Conjunction|1.., _ OrOperator _| { return logical("OR", args); }
Conjunction = args:Equality|1.., _ AndOperator _| { return logical("AND", args); }
Equality = head:Comparison tail:(_ @EqualityOperator _ @Comparison)* { return leftToRight(head, tail); }
Comparison = head:Sum tail:(_ @ComparisonOperator _ @Sum)* { return leftToRight(head, tail); }
Sum = head:Product tail:(_ @SumOperator _ @Product)* { return leftToRight(head, tail); }
Product = head:Unary tail:(_ @ProductOperator _ @Unary)* { return leftToRight(head, tail); }

OrOperator "an operator" = OR
AndOperator "an operator" = AND
EqualityOperator "an operator" = "=" / "!="
ComparisonOperator "an operator" = "<=" / ">=" / @"<" !">" / ">"
SumOperator "an operator" = [+-]
ProductOperator "an operator" = [*/%]
IsOperator "an operator" = IS

Unary
  = prefixes:(@Prefix _)* inner:NullTest {
      return prefixes.reduceRight((operand, { operator, span: { start } }) => {
        return branch("unary", { operator, operand }, [operand], { start, end: operand.span.end });
      }, inner);
    }

Prefix "an expression" = ([+-] / NOT) { return { operator: text().toUpperCase(), span: span() }; }

NullTest
  = inner:Atom tests:(_ IsOperator _ not:(NOT _)? NULL { return { negated: not !== null, end: span().end }; })* {
      return tests.reduce((operand, { negated, end }) => {
        return branch("isNull", { negated, operand }, [operand], { start: operand.span.start, end });
      }, inner);
    }

Atom
  = Literal
  / "(" _ operand:Expression _ ")" { return branch("parentheses", { operand }, [operand]); }
  / "#" name:AnyName { return node("attribute", { name }); }
  / name:Name _ "(" _ star:"*" _ ")" { return node("call", { name, star: true, args: [] }); }
  / name:Name _ "(" _ args:Expression|.., Comma| _ ")" { return branch("call", { name, star: false, args }, args); }
  / !(Name _ "(") @Column

Column = qualifier:(@Name _ "." _)? name:(Name / &{ return qualifier !== null; } @AnyName) { return node("column", { qualifier, name }); }

Literal "an expression"
  = ([0-9]+ ("." [0-9]*)? / "." [0-9]+) ("e"i [+-]? [0-9]+)? !WordPart { return node("number", { text: text() }); }
  / string:String { return node("string", { value: string.value }); }
  / (TRUE / FALSE) { return node("boolean", { value: text().toLowerCase() === "true" }); }
  / NULL { return node("null", {}); }

// Tokens

String "a 'single-quoted' string" = "'" parts:($[^'\\]+ / "''" { return "'"; } / Escape)* "'" { return wellFormed(parts.join("")); }

Escape
  = "\\" letter:[btnfr"'\\] { return ESCAPES[letter]; }
  / "\\u" digits:$[0-9a-f]i|4| { return String.fromCharCode(Number.parseInt(digits, 16)); }
  / "\\"

Name "a name" = !(word:Word &{ return reserved.has(word.value); }) @AnyName

AnyName "a name" = Word / '"' parts:($[^"]+ / '""' { return '"'; })+ '"' { return wellFormed(parts.join("")); }

Word = first:Character &{ return WORD_START.test(first); } WordPart* { return { value: text().toLowerCase(), span: span() }; }

WordPart = [a-z0-9_]i / other:Character &{ return WORD_PART.test(other); }

Character = $([\ud800-\udbff] . / .)

Comma = _ "," _

_ "space" = ([ \t\r\n\f\v\u00a0\ufeff]+ / ("--" / "//") [^\r\n]* / "/*" (!"*/" .)* "*/")*

AND "AND" = "and"i !WordPart
AS "AS" = "as"i !WordPart
BETWEEN "BETWEEN" = "between"i !WordPart
BIGINT "BIGINT" = "bigint"i !WordPart
BINARY "BINARY" = "binary"i !WordPart
BOOLEAN "BOOLEAN" = "boolean"i !WordPart
BY "BY" = "by"i !WordPart
CREATE "CREATE" = "create"i !WordPart
DESCRIBE "DESCRIBE" = "describe"i !WordPart
DOUBLE "DOUBLE" = "double"i !WordPart
DROP "DROP" = "drop"i !WordPart
EVENT "EVENT" = "event"i !WordPart
EXPLAIN "EXPLAIN" = "explain"i !WordPart
FALSE "FALSE" = "false"i !WordPart
FILE "FILE" = "file"i !WordPart
FLOAT "FLOAT" = "float"i !WordPart
FLOW "FLOW" = "flow"i !WordPart
FLOWS "FLOWS" = "flows"i !WordPart
FOLLOWING "FOLLOWING" = "following"i !WordPart
FORMAT "FORMAT" = "format"i !WordPart
FROM "FROM" = "from"i !WordPart
FUNCTIONS "FUNCTIONS" = "functions"i !WordPart
GROUP "GROUP" = "group"i !WordPart
HAVING "HAVING" = "having"i !WordPart
INT "INT" = "int"i !WordPart
INTERVAL "INTERVAL" = "interval"i !WordPart
INTO "INTO" = "into"i !WordPart
IS "IS" = "is"i !WordPart
JOIN "JOIN" = "join"i !WordPart
LIST "LIST" = "list"i !WordPart
LOCAL "LOCAL" = "local"i !WordPart
NODE "NODE" = "node"i !WordPart
NOT "NOT" = "not"i !WordPart
NULL "NULL" = "null"i !WordPart
ON "ON" = "on"i !WordPart
OR "OR" = "or"i !WordPart
OVER "OVER" = "over"i !WordPart
PRECEDING "PRECEDING" = "preceding"i !WordPart
PRECISE "PRECISE" = "precise"i !WordPart
PROPERTIES "PROPERTIES" = "properties"i !WordPart
RANGE "RANGE" = "range"i !WordPart
SELECT "SELECT" = "select"i !WordPart
SHOW "SHOW" = "show"i !WordPart
SINK "SINK" = "sink"i !WordPart
SOURCE "SOURCE" = "source"i !WordPart
STREAM "STREAM" = "stream"i !WordPart
STREAMS "STREAMS" = "streams"i !WordPart
STRING "STRING" = "string"i !WordPart
TIMESTAMP "TIMESTAMP" = "timestamp"i !WordPart
TRUE "TRUE" = "true"i !WordPart
WHERE "WHERE" = "where"i !WordPart
WINDOW "WINDOW" = "window"i !WordPart
