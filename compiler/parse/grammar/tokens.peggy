// Strings, names, spaces and keywords.

{{
  const ESCAPES = { t: "\t", n: "\n", f: "\f", r: "\r", '"': '"', "'": "'", "\\": "\\" };
  const WORD_START = /[\p{L}_]/u;
  const WORD_PART = /[\p{L}\p{M}\p{N}_]/u;
}}

{
  function wellFormed(value) {
    if (!value.isWellFormed()) error("this text holds half of a surrogate pair, which is no character");
    return { value, span: span() };
  }
}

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

AnyName "a name"
  = Word
  / "`" parts:($[^`]+ / "``" { return "`"; })+ "`" { return wellFormed(parts.join("")); }
  / '"' parts:($[^"]+ / '""' { return '"'; })+ '"' { return wellFormed(parts.join("")); }

Word = first:Character &{ return WORD_START.test(first); } WordPart* { return { value: text().toLowerCase(), span: span() }; }

WordPart = [a-z0-9_]i / other:Character &{ return WORD_PART.test(other); }

Character = $([\ud800-\udbff] . / .)

Comma = _ "," _

_ "space" = ([ \t\r\n\f\v\u00a0\ufeff]+ / ("--" / "//") [^\r\n]* / "/*" (!"*/" .)* "*/")*

ALL "ALL" = "all"i !WordPart
AND "AND" = "and"i !WordPart
ANTI "ANTI" = "anti"i !WordPart
ANY "ANY" = "any"i !WordPart
AS "AS" = "as"i !WordPart
ASC "ASC" = "asc"i !WordPart
ASOF "ASOF" = "asof"i !WordPart
BETWEEN "BETWEEN" = "between"i !WordPart
BIGINT "BIGINT" = "bigint"i !WordPart
BINARY "BINARY" = "binary"i !WordPart
BOOLEAN "BOOLEAN" = "boolean"i !WordPart
BY "BY" = "by"i !WordPart
CASE "CASE" = "case"i !WordPart
CAST "CAST" = "cast"i !WordPart
CREATE "CREATE" = "create"i !WordPart
CROSS "CROSS" = "cross"i !WordPart
CUMULATE "CUMULATE" = "cumulate"i !WordPart
CURRENT "CURRENT" = "current"i !WordPart
DESC "DESC" = "desc"i !WordPart
DESCRIBE "DESCRIBE" = "describe"i !WordPart
DESCRIPTOR "DESCRIPTOR" = "descriptor"i !WordPart
DISTINCT "DISTINCT" = "distinct"i !WordPart
DOUBLE "DOUBLE" = "double"i !WordPart
DROP "DROP" = "drop"i !WordPart
ELSE "ELSE" = "else"i !WordPart
END "END" = "end"i !WordPart
ESCAPE "ESCAPE" = "escape"i !WordPart
EVENT "EVENT" = "event"i !WordPart
EVERY "EVERY" = "every"i !WordPart
EXCEPT "EXCEPT" = "except"i !WordPart
EXCLUDE "EXCLUDE" = "exclude"i !WordPart
EXISTS "EXISTS" = "exists"i !WordPart
EXPLAIN "EXPLAIN" = "explain"i !WordPart
FALSE "FALSE" = "false"i !WordPart
FETCH "FETCH" = "fetch"i !WordPart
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
GROUPS "GROUPS" = "groups"i !WordPart
HAVING "HAVING" = "having"i !WordPart
HOP "HOP" = "hop"i !WordPart
IGNORE "IGNORE" = "ignore"i !WordPart
ILIKE "ILIKE" = "ilike"i !WordPart
IN "IN" = "in"i !WordPart
INNER "INNER" = "inner"i !WordPart
INT "INT" = "int"i !WordPart
INTERSECT "INTERSECT" = "intersect"i !WordPart
INTERVAL "INTERVAL" = "interval"i !WordPart
INTO "INTO" = "into"i !WordPart
IS "IS" = "is"i !WordPart
JOIN "JOIN" = "join"i !WordPart
LAST "LAST" = "last"i !WordPart
LATERAL "LATERAL" = "lateral"i !WordPart
LEFT "LEFT" = "left"i !WordPart
LIKE "LIKE" = "like"i !WordPart
LIMIT "LIMIT" = "limit"i !WordPart
LIST "LIST" = "list"i !WordPart
LOCAL "LOCAL" = "local"i !WordPart
MATERIALIZED "MATERIALIZED" = "materialized"i !WordPart
NATURAL "NATURAL" = "natural"i !WordPart
NEXT "NEXT" = "next"i !WordPart
NODE "NODE" = "node"i !WordPart
NOT "NOT" = "not"i !WordPart
NULL "NULL" = "null"i !WordPart
NULLS "NULLS" = "nulls"i !WordPart
OFFSET "OFFSET" = "offset"i !WordPart
ON "ON" = "on"i !WordPart
ONLY "ONLY" = "only"i !WordPart
OR "OR" = "or"i !WordPart
ORDER "ORDER" = "order"i !WordPart
ORDINALITY "ORDINALITY" = "ordinality"i !WordPart
OUTER "OUTER" = "outer"i !WordPart
OVER "OVER" = "over"i !WordPart
PARTITION "PARTITION" = "partition"i !WordPart
POSITIONAL "POSITIONAL" = "positional"i !WordPart
PRECEDING "PRECEDING" = "preceding"i !WordPart
PRECISE "PRECISE" = "precise"i !WordPart
PROPERTIES "PROPERTIES" = "properties"i !WordPart
QUALIFY "QUALIFY" = "qualify"i !WordPart
RANGE "RANGE" = "range"i !WordPart
RECURSIVE "RECURSIVE" = "recursive"i !WordPart
REPLACE "REPLACE" = "replace"i !WordPart
RESPECT "RESPECT" = "respect"i !WordPart
RETURNS "RETURNS" = "returns"i !WordPart
RIGHT "RIGHT" = "right"i !WordPart
ROW "ROW" = "row"i !WordPart
ROWS "ROWS" = "rows"i !WordPart
SELECT "SELECT" = "select"i !WordPart
SEMI "SEMI" = "semi"i !WordPart
SESSION "SESSION" = "session"i !WordPart
SHOW "SHOW" = "show"i !WordPart
SINK "SINK" = "sink"i !WordPart
SOME "SOME" = "some"i !WordPart
SOURCE "SOURCE" = "source"i !WordPart
STREAM "STREAM" = "stream"i !WordPart
STREAMS "STREAMS" = "streams"i !WordPart
STRING "STRING" = "string"i !WordPart
SYSTEM_TIME "SYSTEM_TIME" = "system_time"i !WordPart
TABLE "TABLE" = "table"i !WordPart
TEMPORARY "TEMPORARY" = ("temporary"i / "temp"i) !WordPart
THEN "THEN" = "then"i !WordPart
TIMESTAMP "TIMESTAMP" = "timestamp"i !WordPart
TRUE "TRUE" = "true"i !WordPart
TUMBLE "TUMBLE" = "tumble"i !WordPart
UNBOUNDED "UNBOUNDED" = "unbounded"i !WordPart
UNION "UNION" = "union"i !WordPart
UNNEST "UNNEST" = "unnest"i !WordPart
USING "USING" = "using"i !WordPart
VALUES "VALUES" = "values"i !WordPart
VIEW "VIEW" = "view"i !WordPart
WHEN "WHEN" = "when"i !WordPart
WHERE "WHERE" = "where"i !WordPart
WINDOW "WINDOW" = "window"i !WordPart
WITH "WITH" = "with"i !WordPart
WITHIN "WITHIN" = "within"i !WordPart
