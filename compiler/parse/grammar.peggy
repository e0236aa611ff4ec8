// One rtsql statement, as the nodes of ast.ts. No rule reads the same expression twice, so time is linear.

{{
  const ESCAPES = { t: "\t", n: "\n", f: "\f", r: "\r", '"': '"', "'": "'", "\\": "\\" };
  const WORD_START = /[\p{L}_]/u;
  const WORD_PART = /[\p{L}\p{M}\p{N}_]/u;
}}

{
  const { base, limits, reserved, formerBinding } = options;
  const depths = new Map();
  let openCases = 0;
  let openNots = 0;
  // The IS NULL test that was read last. It is the first operand of any operator that follows it.
  let lastTest = null;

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

  function leftToRight(head, tail) {
    return tail.reduce((left, [operator, right]) => {
      const at = { start: left.span.start, end: right.span.end };
      return branch("binary", { operator, left, right }, [left, right], at);
    }, head);
  }

  function prefixed(prefixes, inner) {
    return prefixes.reduceRight((operand, { operator, span: { start } }) => {
      return branch("unary", { operator, operand }, [operand], { start, end: operand.span.end });
    }, inner);
  }

  function nullTest(operand, { negated, end }) {
    return branch("isNull", { negated, operand }, [operand], { start: operand.span.start, end });
  }

  function logical(operator, args) {
    return args.length === 1 ? args[0] : branch("logical", { operator, args }, args);
  }

  function call(name, args, { star = false, distinct = false, filter = null, over = null } = {}) {
    const children = [...args, filter, ...(over?.partition ?? [])];
    return branch("call", { name, args, star, distinct, filter, over }, children);
  }

  // ORDER BY and LIMIT after a union, or after parentheses, apply to a SELECT * of its rows.
  function ordered(query, bare, orderBy, limit) {
    if (orderBy.length === 0 && limit === null) return query;
    if (bare) return { ...query, orderBy, limit, span: span() };
    const [items, from] = [[node("star", { qualifier: null })], node("result", { query, alias: null })];
    const clauses = { joins: [], where: null, groupBy: [], over: null, having: null, windows: [] };
    return node("select", { items, from, ...clauses, orderBy, limit });
  }

  function wellFormed(value) {
    if (!value.isWellFormed()) error("this text holds half of a surrogate pair, which is no character");
    return { value, span: span() };
  }
}

Statement = _ @(Explain / PlainStatement) _

Explain = EXPLAIN _ (EXPLAIN _)* statement:PlainStatement { return node("explain", { statement }); }

PlainStatement
  = select:Query into:IntoSink? { return node("query", { select, into }); }
  / CREATE _ STREAM _ name:Name _ AS _ select:Query into:IntoSink? { return node("createStreamAs", { name, select, into }); }
  / CreateStream
  / CreateFunction
  / DROP _ (STREAM / TABLE) _ name:Name { return node("dropStream", { name }); }
  / DROP _ FLOW _ id:FlowId { return node("dropFlow", { id }); }
  / SHOW _ what:$(STREAMS / FUNCTIONS / FLOWS) { return node("show", { what: what.toUpperCase() }); }
  / DESCRIBE _ name:Name { return node("describe", { name }); }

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
  = kind:$(BOOLEAN / INT / BIGINT / FLOAT / STRING / BINARY / TIMESTAMP) { return { kind: kind.toUpperCase() }; }
  / DOUBLE (_ Precision)? { return { kind: "DOUBLE" }; }
  / PRECISE _ "(" _ scale:Scale _ ")" { return { kind: "PRECISE", scale }; }
  / &OtherName "integer"i { return { kind: "INT" }; }
  / &OtherName ("text"i / "varchar"i (_ "(" _ [0-9]+ _ ")")?) { return { kind: "STRING" }; }
  / &OtherName ("decimal"i / "numeric"i) _ "(" _ Digits scale:(Comma @Scale)? _ ")" { return { kind: "PRECISE", scale: scale ?? 0 }; }

// In a look-ahead, so that a message lists each type under one name.
OtherName = ("integer"i / "text"i / "varchar"i / "decimal"i / "numeric"i) !WordPart

Precision = &"precision"i "precision"i !WordPart

Digits "the number of digits" = [0-9]+

Scale = scale:ScaleDigits {
  if (scale > limits.scale) error(`PRECISE has at most ${limits.scale} digits after the point`);
  return scale;
}

ScaleDigits "the number of digits after the point" = [0-9]+ { return Number(text()); }

Nullable = required:(_ NOT _ NULL)? { return required === null; }

// Queries

Query
  = WITH _ definitions:QueryDefinition|1.., Comma| _ body:QueryBody { return node("with", { definitions, body }); }
  / QueryBody

QueryDefinition = name:Name _ AS _ "(" _ query:Query _ ")" { return { name, query }; }

QueryBody
  = arms:(Select / "(" _ @Query _ ")")|1.., _ UnionAll _|
    orderBy:(_ ORDER _ BY _ @SortKey|1.., Comma|)?
    limit:(_ LIMIT _ @Count)?
    windows:(&{ return arms.length === 1 && input[offset()] !== "(" && (orderBy ?? limit) !== null; } _ @WindowDefinition|1.., Comma|)? {
      const [first] = arms;
      const bare = arms.length === 1 && input[offset()] !== "(";
      const own = windows === null ? first : { ...first, windows: [...first.windows, ...windows] };
      return ordered(arms.length === 1 ? own : node("union", { arms }), bare, orderBy ?? [], limit);
    }

UnionAll = UNION _ ALL

SortKey
  = expression:Expression direction:(_ @$(ASC / DESC))? nulls:(_ NULLS _ @$(FIRST / LAST))? {
      const descending = direction?.toLowerCase() === "desc";
      return { expression, descending, nullsFirst: nulls === null ? descending : nulls.toLowerCase() === "first" };
    }

Count "a number of rows" = [0-9]+ !WordPart { return { value: text(), span: span() }; }

Select
  = SELECT _ items:SelectItem|1.., Comma|
    _ FROM _ from:StreamReference
    joins:(_ @(Join / Unnest))*
    where:(_ WHERE _ @Expression)?
    groupBy:(_ GROUP _ BY _ @Expression|1.., Comma|)?
    over:(_ OVER _ @Window)?
    having:(_ HAVING _ @Expression)?
    windows:(_ @WindowDefinition|1.., Comma|)? {
      const clauses = { where, groupBy: groupBy ?? [], over, having, windows: windows ?? [], orderBy: [], limit: null };
      return node("select", { items, from, joins, ...clauses });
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
  / ("limit"i / "union"i / "into"i) !WordPart _ ([0-9(-] / SELECT / "all"i / "distinct"i / "sink"i)
  / ("like"i / "ilike"i / "in"i / "between"i) !WordPart _ [0-9'(]

StreamReference
  = name:Name alias:Alias? { return node("stream", { name, alias }); }
  / "(" _ query:Query _ ")" alias:Alias? { return node("nested", { query, alias }); }

Join
  = type:JoinType JOIN _ right:StreamReference _ ON _ on:Expression over:(_ OVER _ @Window)? {
      return node("join", { type, right, on, over });
    }

JoinType
  = &("inner"i / "left"i / "right"i / "full"i) type:$(INNER / LEFT / RIGHT / FULL) _ (&{ return !/inner/i.test(type); } OUTER _)? {
      return type.toLowerCase();
    }
  / "" { return "inner"; }

Unnest
  = &"cross"i CROSS _ JOIN _ UNNEST _ "(" _ list:Expression _ ")" alias:Alias column:(_ "(" _ @Name _ ")")? {
      return node("unnest", { list, alias, column: column ?? alias });
    }

WindowDefinition = WINDOW _ name:Name _ AS _ "(" _ shape:WindowShape _ ")" { return { name, shape }; }

Window = WindowShape / !((TUMBLE / HOP / SESSION / RANGE) _ (INTERVAL / BETWEEN / [0-9(]) / ORDER _ BY) name:Name { return node("named", { name }); }

WindowShape
  = Range
  / TUMBLE _ width:Interval { return node("hop", { width, every: null }); }
  / HOP _ width:Interval _ EVERY _ every:Interval { return node("hop", { width, every }); }
  / SESSION _ gap:Interval { return node("session", { gap }); }

Range
  = RANGE _ preceding:Interval _ PRECEDING { return node("range", { preceding, following: null }); }
  / RANGE _ BETWEEN _ preceding:Interval _ PRECEDING _ AND _ following:(@Interval _ FOLLOWING / CurrentRow) {
      return node("range", { preceding, following });
    }

CurrentRow = &"current"i CURRENT _ ROW { return null; }

Interval = INTERVAL _ length:(QuotedLength / @Expression _ @TimeUnit) { return { amount: length[0], unit: length[1], span: span() }; }

// As SQL and PostgreSQL write it: '5' MINUTE, or '5 minutes'.
QuotedLength = &("'" " "* QuotedAmount " "* ("'" / TimeUnit " "* "'")) "'" " "* @QuotedAmount " "* @("'" _ @TimeUnit / @TimeUnit " "* "'")

QuotedAmount = "-"? [0-9]+ ("." [0-9]+)? { return node("number", { text: text() }); }

TimeUnit "a unit such as SECONDS"
  = unit:("millisecond"i / "second"i / "minute"i / "hour"i / "day"i / "week"i / "month"i / "year"i) "s"i? !WordPart {
      return unit.toUpperCase();
    }

// Expressions, loosest first

Expression = args:Conjunction|1.., _ OrOperator _| { return logical("OR", args); }
Conjunction = args:NullTest|1.., _ AndOperator _| { return logical("AND", args); }

// As in PostgreSQL, IS tests all that stands before it, and `a IS NULL = b` compares that test with b.
NullTest
  = whole:(first:Equality { return { expression: first }; })
    (
      test:IsNull &{ return lastTest = nullTest(whole.expression, test); } longer:Equality { whole.expression = longer; }
    )* {
      return whole.expression;
    }

IsNull = _ IsOperator _ not:(NOT _)? NULL { return { negated: not !== null, end: span().end }; }

Equality = head:Comparison tail:(_ @EqualityOperator _ @Comparison)* { return leftToRight(head, tail); }
Comparison = head:Predicate tail:(_ @ComparisonOperator _ @Predicate)* { return leftToRight(head, tail); }

Predicate
  = operand:Concatenation test:(_ &PredicateWord @(NOT _)? @Test)? {
      if (test === null) return operand;
      const [not, [operator, args]] = test;
      const at = { start: operand.span.start, end: span().end };
      return branch("predicate", { operator, negated: not !== null, operand, args }, [operand, ...args], at);
    }

PredicateWord = (NOT _)? (IN / BETWEEN / LIKE / ILIKE)

Test
  = IN _ "(" _ items:Expression|1.., Comma| _ ")" { return ["IN", items]; }
  / BETWEEN _ low:Concatenation _ AND _ high:Concatenation { return ["BETWEEN", [low, high]]; }
  / operator:$(LIKE / ILIKE) _ pattern:Concatenation escape:(_ &ESCAPE ESCAPE _ @Literal)? {
      return [operator.toUpperCase(), escape === null ? [pattern] : [pattern, escape]];
    }

Concatenation = head:Sum tail:(_ @ConcatenationOperator _ @Sum)* { return leftToRight(head, tail); }
Sum = head:Product tail:(_ @SumOperator _ @Product)* { return leftToRight(head, tail); }
Product = head:Unary tail:(_ @ProductOperator _ @Unary)* { return leftToRight(head, tail); }

OrOperator "an operator" = OR
AndOperator "an operator" = AND
EqualityOperator "an operator" = "=" / ("!=" / "<>") { return "!="; }
ComparisonOperator "an operator" = "<=" / ">=" / @"<" !">" / ">"
ConcatenationOperator "an operator" = "||"
SumOperator "an operator" = [+-]
ProductOperator "an operator" = [*/%]
IsOperator "an operator" = IS

// NOT may stand wherever a value may, and takes all that follows it up to AND or OR.
Unary
  = &{ return lastTest?.span.end === base + offset(); } { return lastTest; }
  / &{ return formerBinding; } prefixes:(@Prefix _)* atom:Atom tests:IsNull* { return prefixed(prefixes, tests.reduce(nullTest, atom)); }
  / prefixes:Negations &{ return ++openNots <= limits.depth || tooDeep(); } inner:NullTest {
      openNots--;
      return prefixed(prefixes, inner);
    }
  / signs:(@Prefix _)* atom:Atom { return prefixed(signs, atom); }

Negations = runs:(signs:(&Sign @Prefix _)* &NOT not:Prefix _ { return [...signs, not]; })+ { return runs.flat(); }

Prefix "an expression" = (Sign / NOT) { return { operator: text().toUpperCase(), span: span() }; }

Sign = [+-]

Atom
  = Literal
  / "(" _ operand:Expression _ ")" { return branch("parentheses", { operand }, [operand]); }
  / "#" name:AnyName { return node("attribute", { name }); }
  / &CaseStart @Case
  / &IntervalStart INTERVAL _ length:(QuotedLength / @Product _ @TimeUnit) {
      const [amount, unit] = length;
      return branch("interval", { amount, unit }, [amount]);
    }
  / &(TIMESTAMP _ "'") TIMESTAMP _ string:String { return node("time", { value: string.value }); }
  / &(CAST _ "(") CAST _ "(" _ operand:Expression _ AS _ type:Type _ ")" { return branch("cast", { operand, type }, [operand]); }
  / !(CaseStart / IntervalStart / CAST _ "(") @(Call / !(Name _ "(") @Column)

// CASE and INTERVAL may be names too. What follows them decides, so that nothing is read twice.
CaseStart = CASE _ (&WHEN / !AfterName) (Name / Literal / [(#] / Prefix _ (Literal / Column) _ WHEN)
IntervalStart
  = INTERVAL _ ([0-9('] / "." [0-9] / [+-]? _ (Literal / Column) _ TimeUnit / !AfterName Column _ [(*/%])
AfterName = ClauseStart / PredicateWord / WHEN / THEN / ELSE / END / ASC / DESC / FOR

Case
  = CASE _ &{ return ++openCases <= limits.depth || tooDeep(); } subject:(!WHEN @Expression _)?
    branches:(WHEN _ when:Expression _ THEN _ result:Expression _ { return { when, result }; })+
    otherwise:(ELSE _ @Expression _)? END {
      openCases--;
      return branch("case", { subject, branches, otherwise }, [subject, otherwise, ...branches.flatMap(Object.values)]);
    }

Call
  = name:Name _ "(" _
    inside:(
        "*" { return { args: [], star: true }; }
      / &{ return name.value === "extract"; } &(Word _ FROM) field:Word _ FROM _ time:Expression {
          return { args: [{ kind: "string", ...field }, time] };
        }
      / &{ return name.value === "trim"; } @Trim
      / &{ return name.value !== "trim"; } distinct:Distinct? args:Expression|.., Comma|
        range:(&{ return name.value === "substring" && args.length === 1; } @(_ FROM _ @Expression)? @(_ FOR _ @Expression)?)? {
          const [from, length] = range ?? [null, null];
          const more = length === null ? [from] : [from ?? node("number", { text: "1" }), length];
          return { args: [...args, ...more.filter((arg) => arg !== null)], distinct: distinct !== null };
        }
    ) _ ")"
    filter:(_ &(FILTER _ "(") FILTER _ "(" _ WHERE _ @Expression _ ")")?
    over:(
        _ &(OVER _ "(") OVER _ "(" _ @LookBack _ ")"
      / &{ return name.value === "lag" || name.value === "row_number"; } _ &OVER OVER _ @LookBack
    )? {
      return call({ ...name, value: inside.name ?? name.value }, inside.args, { ...inside, filter, over });
    }

Distinct = &(DISTINCT _ (Name / Literal / Prefix / [(#])) DISTINCT _

Trim
  = side:(&(TrimSide _ (FROM / Name / Literal)) @$TrimSide _)? args:Expression|.., Comma| from:(&{ return args.length < 2; } _ &FROM FROM _ @Expression)? {
      const name = { leading: "ltrim", trailing: "rtrim" }[side?.toLowerCase()];
      return { name, args: from === null ? args : [from, ...args] };
    }

TrimSide = ("leading"i / "trailing"i / "both"i) !WordPart

LookBack = partition:(PARTITION _ BY _ @Expression|1.., Comma| _)? window:Window { return { partition: partition ?? [], window }; }

Column = qualifier:(@Name _ "." _)? name:(Name / &{ return qualifier !== null; } @AnyName) { return node("column", { qualifier, name }); }

Literal "an expression"
  = ([0-9]+ ("." [0-9]*)? / "." [0-9]+) ("e"i [+-]? [0-9]+)? !WordPart { return node("number", { text: text() }); }
  / string:String { return { kind: "string", ...string }; }
  / (TRUE / FALSE) { return node("boolean", { value: text().toLowerCase() === "true" }); }
  / NULL { return node("null", {}); }

// Tokens

String "a 'single-quoted' string"
  = "'" parts:($[^'\\]+ / "''" { return "'"; } / "\\b" { return null; } / Escape)* "'" {
      const backspaces = [];
      const value = parts.reduce((before, part) => {
        if (part === null) backspaces.push(before.length);
        return before + (part ?? "\b");
      }, "");
      return { ...wellFormed(value), ...(backspaces.length > 0 && { backspaces }) };
    }

Escape
  = "\\" letter:[tnfr"'\\] { return ESCAPES[letter]; }
  / "\\u" digits:$[0-9a-f]i|4| { return String.fromCharCode(Number.parseInt(digits, 16)); }
  / "\\"

Name "a name" = !(word:Word &{ return reserved.has(word.value); }) @AnyName

AnyName "a name" = Word / '"' parts:($[^"]+ / '""' { return '"'; })+ '"' { return wellFormed(parts.join("")); }

Word = first:Character &{ return WORD_START.test(first); } WordPart* { return { value: text().toLowerCase(), span: span() }; }

WordPart = [a-z0-9_]i / other:Character &{ return WORD_PART.test(other); }

Character = $([\ud800-\udbff] . / .)

Comma = _ "," _

_ "space" = ([ \t\r\n\f\v\u00a0\ufeff]+ / ("--" / "//") [^\r\n]* / "/*" (!"*/" .)* "*/")*

ALL "ALL" = "all"i !WordPart
AND "AND" = "and"i !WordPart
AS "AS" = "as"i !WordPart
ASC "ASC" = "asc"i !WordPart
BETWEEN "BETWEEN" = "between"i !WordPart
BIGINT "BIGINT" = "bigint"i !WordPart
BINARY "BINARY" = "binary"i !WordPart
BOOLEAN "BOOLEAN" = "boolean"i !WordPart
BY "BY" = "by"i !WordPart
CASE "CASE" = "case"i !WordPart
CAST "CAST" = "cast"i !WordPart
CREATE "CREATE" = "create"i !WordPart
CROSS "CROSS" = "cross"i !WordPart
CURRENT "CURRENT" = "current"i !WordPart
DESC "DESC" = "desc"i !WordPart
DESCRIBE "DESCRIBE" = "describe"i !WordPart
DISTINCT "DISTINCT" = "distinct"i !WordPart
DOUBLE "DOUBLE" = "double"i !WordPart
DROP "DROP" = "drop"i !WordPart
ELSE "ELSE" = "else"i !WordPart
END "END" = "end"i !WordPart
ESCAPE "ESCAPE" = "escape"i !WordPart
EVENT "EVENT" = "event"i !WordPart
EVERY "EVERY" = "every"i !WordPart
EXPLAIN "EXPLAIN" = "explain"i !WordPart
FALSE "FALSE" = "false"i !WordPart
FILE "FILE" = "file"i !WordPart
FILTER "FILTER" = "filter"i !WordPart
FIRST "FIRST" = "first"i !WordPart
FLOAT "FLOAT" = "float"i !WordPart
FLOW "FLOW" = "flow"i !WordPart
FLOWS "FLOWS" = "flows"i !WordPart
FOLLOWING "FOLLOWING" = "following"i !WordPart
FOR "FOR" = "for"i !WordPart
FORMAT "FORMAT" = "format"i !WordPart
FROM "FROM" = "from"i !WordPart
FULL "FULL" = "full"i !WordPart
FUNCTION "FUNCTION" = "function"i !WordPart
FUNCTIONS "FUNCTIONS" = "functions"i !WordPart
GROUP "GROUP" = "group"i !WordPart
HAVING "HAVING" = "having"i !WordPart
HOP "HOP" = "hop"i !WordPart
ILIKE "ILIKE" = "ilike"i !WordPart
IN "IN" = "in"i !WordPart
INNER "INNER" = "inner"i !WordPart
INT "INT" = "int"i !WordPart
INTERVAL "INTERVAL" = "interval"i !WordPart
INTO "INTO" = "into"i !WordPart
IS "IS" = "is"i !WordPart
JOIN "JOIN" = "join"i !WordPart
LAST "LAST" = "last"i !WordPart
LEFT "LEFT" = "left"i !WordPart
LIKE "LIKE" = "like"i !WordPart
LIMIT "LIMIT" = "limit"i !WordPart
LIST "LIST" = "list"i !WordPart
LOCAL "LOCAL" = "local"i !WordPart
NODE "NODE" = "node"i !WordPart
NOT "NOT" = "not"i !WordPart
NULL "NULL" = "null"i !WordPart
NULLS "NULLS" = "nulls"i !WordPart
ON "ON" = "on"i !WordPart
OR "OR" = "or"i !WordPart
ORDER "ORDER" = "order"i !WordPart
OUTER "OUTER" = "outer"i !WordPart
OVER "OVER" = "over"i !WordPart
PARTITION "PARTITION" = "partition"i !WordPart
PRECEDING "PRECEDING" = "preceding"i !WordPart
PRECISE "PRECISE" = "precise"i !WordPart
PROPERTIES "PROPERTIES" = "properties"i !WordPart
RANGE "RANGE" = "range"i !WordPart
RETURNS "RETURNS" = "returns"i !WordPart
RIGHT "RIGHT" = "right"i !WordPart
ROW "ROW" = "row"i !WordPart
SELECT "SELECT" = "select"i !WordPart
SESSION "SESSION" = "session"i !WordPart
SHOW "SHOW" = "show"i !WordPart
SINK "SINK" = "sink"i !WordPart
SOURCE "SOURCE" = "source"i !WordPart
STREAM "STREAM" = "stream"i !WordPart
STREAMS "STREAMS" = "streams"i !WordPart
STRING "STRING" = "string"i !WordPart
TABLE "TABLE" = "table"i !WordPart
THEN "THEN" = "then"i !WordPart
TIMESTAMP "TIMESTAMP" = "timestamp"i !WordPart
TRUE "TRUE" = "true"i !WordPart
TUMBLE "TUMBLE" = "tumble"i !WordPart
UNION "UNION" = "union"i !WordPart
UNNEST "UNNEST" = "unnest"i !WordPart
WHEN "WHEN" = "when"i !WordPart
WHERE "WHERE" = "where"i !WordPart
WINDOW "WINDOW" = "window"i !WordPart
WITH "WITH" = "with"i !WordPart
