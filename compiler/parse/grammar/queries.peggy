// Queries: their clauses, their set operations, and their use inside an expression.

{
  const NO_CLAUSES = {
    distinct: false, distinctOn: [], joins: [], where: null, groupBy: [], over: null, having: null, qualify: null,
    windows: [], orderBy: [], limit: null, offset: null,
  };

  function everything() {
    return [node("star", { qualifier: null, exclude: [], replace: [] })];
  }

  // ORDER BY and LIMIT after a union, or after parentheses, apply to a SELECT * of its rows.
  function ordered(query, bare, clauses) {
    if (clauses.orderBy.length === 0 && clauses.limit === null && clauses.offset === null) return query;
    if (bare) return { ...query, ...clauses, span: span() };
    const from = node("result", { query, alias: null, columns: [] });
    return node("select", { ...NO_CLAUSES, items: everything(), from, ...clauses });
  }

  // A run of one operator is one node.
  function combined(head, tail) {
    let made = null;
    return tail.reduce((left, [{ operator, all }, right]) => {
      const at = { start: span().start, end: span().end };
      if (left === made && made.operator === operator && made.all === all) {
        made.arms.push(right);
        return made;
      }
      made = branch("setOperation", { operator, all, arms: [left, right] }, [left, right], at);
      return made;
    }, head);
  }

  function quantified(operand, operator, { all, query }, at) {
    return branch("quantified", { operand, operator, all, query }, [operand], at);
  }

  function membership(operand, query, negated, at) {
    const test = quantified(operand, "=", { all: false, query }, at);
    return negated ? branch("unary", { operator: "NOT", operand: test }, [test], at) : test;
  }
}

Query
  = WITH _ definitions:QueryDefinition|1.., Comma| _ body:QueryBody { return node("with", { definitions, body }); }
  / QueryBody

QueryDefinition
  = name:Name columns:ColumnNames? _ AS _ (&((NOT _)? MATERIALIZED) (NOT _)? MATERIALIZED _)? "(" _ query:Query _ ")" {
      return { name, columns: columns ?? [], query };
    }

ColumnNames = _ &"(" "(" _ @Name|1.., Comma| _ ")"

QueryBody
  = query:Unions orderBy:(_ @OrderBy)? range:RowRange?
    windows:(&{ return query.kind === "select" && input[offset()] !== "(" && (orderBy ?? range) !== null; } _ @WindowDefinitions)? {
      const own = windows === null ? query : { ...query, windows: [...query.windows, ...windows] };
      const bare = query.kind === "select" && input[offset()] !== "(";
      return ordered(own, bare, { orderBy: orderBy ?? [], limit: null, offset: null, ...range });
    }

Unions = head:Intersections tail:(_ @UnionOperator _ @Intersections)* { return combined(head, tail); }
Intersections = head:Arm tail:(_ @IntersectOperator _ @Arm)* { return combined(head, tail); }

UnionOperator = operator:$(UNION / &EXCEPT EXCEPT) all:SetQuantifier { return { operator: operator.toUpperCase(), all }; }
IntersectOperator = &INTERSECT INTERSECT all:SetQuantifier { return { operator: "INTERSECT", all }; }
SetQuantifier = _ ALL { return true; } / (_ &DISTINCT DISTINCT)? { return false; }

Arm = Select / "(" _ @Query _ ")" / &VALUES VALUES _ rows:("(" _ @Expression|1.., Comma| _ ")")|1.., Comma| { return node("values", { rows }); }

OrderBy = ORDER _ BY _ @SortKey|1.., Comma|

SortKey
  = expression:Expression direction:(_ @$(ASC / DESC))? nulls:(_ NULLS _ @$(FIRST / LAST))? {
      const descending = direction?.toLowerCase() === "desc";
      return { expression, descending, nullsFirst: nulls === null ? descending : nulls.toLowerCase() === "first" };
    }

RowRange
  = _ limit:Limit offset:(_ @Offset)? { return { ...limit, offset }; }
  / _ offset:Offset limit:(_ @Limit)? { return { ...limit, offset }; }

Limit
  = LIMIT _ limit:(Count / &ALL ALL { return null; }) { return { limit }; }
  / &FETCH FETCH _ (FIRST / NEXT) _ count:(@Count _)? (ROW / ROWS) _ ONLY { return { limit: count ?? { value: "1", span: span() } }; }

Offset = &OFFSET OFFSET _ @Count (_ &(ROW / ROWS) (ROW / ROWS))?

Count "a number of rows" = [0-9]+ !WordPart { return { value: text(), span: span() }; }

Select = &{ return overIsQuerys.push(false); } @select:SelectClauses? &{ overIsQuerys.pop(); return select !== null; }

SelectClauses
  = head:(
        list:SelectList from:(_ @From / !{ return list.items.some(({ kind }) => kind === "star"); } &(_ NoFromEnd) { return noFrom(); }) { return { ...list, ...from }; }
      / &FROM from:From list:(_ &SELECT @SelectList)? { return { items: everything(), ...list, ...from }; }
    )
    where:(_ WHERE _ @BeforeOver)?
    groupBy:(_ GROUP _ BY _ @(&("(" _ ")") "(" _ ")" { return [node("boolean", { value: true })]; } / BeforeOver|1.., Comma|))?
    over:(_ OVER _ @Window)?
    having:(_ HAVING _ @Expression)?
    early:Qualify?
    windows:(_ @WindowDefinitions)?
    late:(&{ return early === null; } @Qualify)? {
      const clauses = { where, groupBy: groupBy ?? [], over, having, windows: windows ?? [], qualify: early ?? late };
      return node("select", { ...NO_CLAUSES, ...head, ...clauses });
    }

// What may follow the list of a SELECT that has no FROM.
NoFromEnd = !. / ")" / WHERE / GROUP / HAVING / ORDER / LIMIT / OFFSET / UNION / INTERSECT / EXCEPT / INTO / ChangesStart

Qualify = _ &QUALIFY QUALIFY _ @Expression

SelectList
  = SELECT _ distinct:(&DistinctStart DISTINCT _ @(&(ON _ "(") ON _ "(" _ @Expression|1.., Comma| _ ")" _ / "" { return []; }))?
    items:SelectItem|1.., Comma| {
      return { items, distinct: distinct?.length === 0, distinctOn: distinct ?? [] };
    }

// DISTINCT may be a column's name too.
DistinctStart = DISTINCT _ (Name / Literal / Prefix / [(#[{] / "*" _ (FROM / "," / EXCLUDE / EXCEPT / REPLACE))

SelectItem
  = qualifier:(@Name _ "." _)? "*" exclude:Exclusions? replace:Replacements? {
      return node("star", { qualifier, exclude: exclude ?? [], replace: replace ?? [] });
    }
  / expression:Expression alias:Alias? { return node("expression", { expression, alias }); }

Exclusions
  = _ &(EXCLUDE / EXCEPT _ "(") (EXCLUDE / EXCEPT) _ @("(" _ @ColumnName|1.., Comma| _ ")" / column:ColumnName { return [column]; })

ColumnName = qualifier:(@Name _ "." _)? name:Name { return node("column", { qualifier, name }); }

Replacements = _ &REPLACE REPLACE _ @("(" _ @Replacement|1.., Comma| _ ")" / !"(" one:Replacement { return [one]; })

Replacement = expression:Expression _ AS _ name:Name { return { expression, name }; }

Alias = _ AS _ @Name / _ !ClauseStart @Name

// These words may be names, but are not taken as an alias without AS. `a LEFT JOIN b` must not become an inner join.
ClauseStart
  = JOIN / ON / GROUP / OVER / HAVING / WINDOW / ChangesStart
  / (LEFT / RIGHT / FULL / INNER / OUTER / CROSS / NATURAL / ASOF / SEMI / ANTI / POSITIONAL) _ (JOIN / OUTER)
  / (NATURAL / ASOF) _ (LEFT / RIGHT / FULL / INNER) _ (JOIN / OUTER) / (LEFT / RIGHT) _ (SEMI / ANTI) _ JOIN
  / (ORDER / TIMESTAMP / PARTITION) _ BY / MatchStart
  / (LIMIT / UNION / INTO) _ ([0-9(-] / SELECT / VALUES / ALL / DISTINCT / SINK / BY)
  / (INTERSECT / EXCEPT) _ ("(" / SELECT / VALUES / ALL / DISTINCT)
  / OFFSET _ [0-9] / FETCH _ (FIRST / NEXT) / USING _ "(" / WITH _ ORDINALITY / FOR _ SYSTEM_TIME
  / QUALIFY _ ([0-9('] / NOT / !ClauseWord Name)
  / (LIKE / ILIKE / IN / BETWEEN) _ [0-9'(]

ClauseWord = WHEN / JOIN / ON / GROUP / OVER / HAVING / WINDOW / ORDER / LIMIT / UNION / INTO / LEFT / RIGHT / FULL / INNER / CROSS

// Subqueries

QueryInParentheses = "(" _ (QueryWord / &QueryInParentheses Balanced _ (UNION / INTERSECT / EXCEPT / ORDER / LIMIT))

QueryWord = SELECT / FROM / VALUES _ "(" / WITH _ Name _ ("(" / AS / Name)

Balanced = "(" (_ (String / AnyName / Balanced / [^()]))* _ ")"

NestedQuery = "(" _ @Query _ ")"

SubqueryStart = (EXISTS _)? QueryInParentheses

Subquery = exists:(&EXISTS EXISTS _)? query:NestedQuery { return node("subquery", { exists: exists !== null, query }); }

QuantifierStart = (ANY / SOME / ALL) _ QueryInParentheses

Quantifier = word:$(ANY / SOME / ALL) _ query:NestedQuery { return node("quantifier", { all: word.toLowerCase() === "all", query }); }
