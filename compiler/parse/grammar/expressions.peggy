// Expressions, loosest first.

{
  let openCases = 0;
  let openNots = 0;
  // The test with IS that was read last. It is the first operand of any operator that follows it.
  let lastTest = null;

  function leftToRight(head, tail) {
    return tail.reduce((left, [operator, right]) => {
      const at = { start: left.span.start, end: right.span.end };
      if (right.kind === "quantifier") return quantified(left, operator, right, at);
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

  function tested(operand, test) {
    const at = { start: operand.span.start, end: test.end };
    if (test.operator === undefined) return nullTest(operand, test);
    const { operator, right } = test;
    return right === undefined ? branch("unary", { operator, operand }, [operand], at) : branch("binary", { operator, left: operand, right }, [operand, right], at);
  }

  // Each suffix has the fields of its node but for the operand, the expressions among them, and its end.
  function suffixed(head, suffixes) {
    return suffixes.reduce((operand, { kind, fields, children = [], end }) => {
      const own = kind === "binary" ? { left: operand } : { operand };
      return branch(kind, { ...own, ...fields }, [operand, ...children], { start: operand.span.start, end });
    }, head);
  }

  function typedText(string, target) {
    const operand = { kind: "string", ...string };
    return branch("cast", { operand, ...target }, [operand]);
  }

  function logical(operator, args) {
    return args.length === 1 ? args[0] : branch("logical", { operator, args }, args);
  }
}

Expression = args:Conjunction|1.., _ OrOperator _| { return logical("OR", args); }
Conjunction = args:NullTest|1.., _ AndOperator _| { return logical("AND", args); }

// As in PostgreSQL, IS tests all that stands before it, and `a IS NULL = b` compares that test with b.
NullTest
  = whole:(first:Equality { return { expression: first }; })
    (
      test:(IsNull / IsOther / NullWord) &{ return lastTest = tested(whole.expression, test); } longer:Equality { whole.expression = longer; }
    )* {
      return whole.expression;
    }

IsNull = _ IsOperator _ not:(NOT _)? NULL { return { negated: not !== null, end: span().end }; }

// At the end of an item of SELECT, these words are its alias.
NullWord = _ &((ISNULL / NOTNULL) !(_ ("," / FROM))) negated:(ISNULL { return false; } / NOTNULL { return true; }) { return { negated, end: span().end }; }

IsOther
  = _ IsOperator _ not:(NOT _)? test:(
        &(TRUE / FALSE) truth:$(TRUE / FALSE) { return { word: truth.toUpperCase() }; }
      / &UNKNOWN UNKNOWN { return { word: "UNKNOWN" }; }
      / &DISTINCT DISTINCT _ FROM _ right:DistinctOperand { return { word: "DISTINCT FROM", right }; }
    ) {
      return { operator: `IS ${not === null ? "" : "NOT "}${test.word}`, right: test.right, end: span().end };
    }

DistinctOperand = &{ return ++openNots <= limits.depth || tooDeep(); } @Equality &{ return openNots--; }

Equality = head:Comparison tail:(_ @EqualityOperator _ @(&QuantifierStart @Quantifier / !QuantifierStart @Comparison))* { return leftToRight(head, tail); }
Comparison = head:Predicate tail:(_ @ComparisonOperator _ @(&QuantifierStart @Quantifier / !QuantifierStart @Predicate))* { return leftToRight(head, tail); }

Predicate
  = operand:Concatenation test:(_ &PredicateWord @(NOT _)? @Test)? match:(&{ return test === null; } _ @MatchOperator _ @Concatenation)? {
      if (test === null) return match === null ? operand : leftToRight(operand, [match]);
      const [not, [operator, args]] = test;
      const at = { start: operand.span.start, end: span().end };
      if (operator === "SIMILAR TO") {
        const similar = branch("binary", { operator, left: operand, right: args[0] }, [operand, ...args], at);
        return not === null ? similar : branch("unary", { operator: "NOT", operand: similar }, [similar], at);
      }
      if (!Array.isArray(args)) return membership(operand, args, not !== null, at);
      return branch("predicate", { operator, negated: not !== null, operand, args }, [operand, ...args], at);
    }

PredicateWord = (NOT _)? (IN / BETWEEN / LIKE / ILIKE / SIMILAR _ TO)

Test
  = IN _ &QueryInParentheses query:NestedQuery { return ["IN", query]; }
  / IN _ &("[" _ [^\]]) items:Items { return ["IN", items]; }
  / IN _ !QueryInParentheses "(" _ items:Expression|1.., Comma| _ ")" { return ["IN", items]; }
  / &SIMILAR SIMILAR _ TO _ pattern:Concatenation { return ["SIMILAR TO", [pattern]]; }
  / BETWEEN _ low:Concatenation _ AND _ high:Concatenation { return ["BETWEEN", [low, high]]; }
  / operator:$(LIKE / ILIKE) _ pattern:Concatenation escape:(_ &ESCAPE ESCAPE _ @Literal)? {
      return [operator.toUpperCase(), escape === null ? [pattern] : [pattern, escape]];
    }

Concatenation = head:Sum tail:(_ @ConcatenationOperator _ @Sum)* { return leftToRight(head, tail); }
Sum = head:Product tail:(_ @SumOperator _ @Product)* { return leftToRight(head, tail); }
Product = head:Power tail:(_ @ProductOperator _ @Power)* { return leftToRight(head, tail); }
Power = head:Zoned tail:(_ @PowerOperator _ @Zoned)* { return leftToRight(head, tail); }
Zoned = head:Unary tail:(_ @ZoneOperator _ @Unary)* { return leftToRight(head, tail); }

OrOperator "an operator" = OR
AndOperator "an operator" = AND
EqualityOperator "an operator" = "=" / ("!=" / "<>") { return "!="; }
ComparisonOperator "an operator" = "<=" / ">=" / @"<" ![>@] / ">"
ConcatenationOperator "an operator" = "||"
SumOperator "an operator" = [+-]
ProductOperator "an operator" = @[*/%] !"*"
PowerOperator "an operator" = ("^" / "**") { return "^"; }
MatchOperator "an operator" = $("!"? "~" "*"?) / "@>" / "<@" / "&&"
  / "?" [|&]? { error(`there is no ${text()} operator; test for a key with j->'key' IS NOT NULL`); }
ZoneOperator "an operator" = AT _ TIME _ ZONE { return "AT TIME ZONE"; }
CastOperator "an operator" = "::"
IsOperator "an operator" = IS

// NOT may stand wherever a value may, and takes all that follows it up to AND or OR.
Unary
  = &{ return lastTest?.span.end === base + offset(); } { return lastTest; }
  / &{ return formerBinding; } prefixes:(@Prefix _)* atom:Suffixed tests:IsNull* { return prefixed(prefixes, tests.reduce(nullTest, atom)); }
  / prefixes:Negations &{ return ++openNots <= limits.depth || tooDeep(); } inner:NullTest {
      openNots--;
      return prefixed(prefixes, inner);
    }
  / signs:(@Prefix _)* atom:Suffixed { return prefixed(signs, atom); }

Negations = runs:(signs:(&Sign @Prefix _)* &NOT not:Prefix _ { return [...signs, not]; })+ { return runs.flat(); }

Prefix "an expression" = (Sign / NOT) { return { operator: text().toUpperCase(), span: span() }; }

Sign = [+-]

Suffixed = head:Atom suffixes:(_ @Suffix)* { return suffixed(head, suffixes); }

Suffix = CastOperator _ fields:CastTarget { return { kind: "cast", fields, end: span().end }; } / NestedSuffix

// `zoned` tells an instant from a local time, for AT TIME ZONE.
CastTarget = type:Type { return { type, ...(type.kind === "TIMESTAMP" && /tz|with\s/i.test(text()) && { zoned: true }) }; }

Atom
  = Literal
  / MatchAtom
  / &SubqueryStart @Subquery
  / !SubqueryStart "(" _ operand:Expression others:(_ &"," "," _ @Expression)* _ ")" {
      const values = [operand, ...others];
      return others.length === 0 ? branch("parentheses", { operand }, values) : branch("struct", { names: null, values }, values);
    }
  / &NestedStart @Nested
  / &(ARRAY _ "(" _ SELECT) ARRAY { error("there is no ARRAY(SELECT ...); write (SELECT array_agg(x ORDER BY ...) FROM ...)"); }
  / "#" name:AnyName { return node("attribute", { name }); }
  / &CaseStart @Case
  / &IntervalStart INTERVAL _ length:(QuotedLength / IntervalText / !IntervalText @Product _ @(TimeUnit / OtherUnit)) {
      if (!Array.isArray(length)) return typedText(length, { type: INTERVAL_TYPE });
      const [amount, unit] = length;
      if (typeof unit === "string") return branch("interval", { amount, unit }, [amount]);
      const one = typedText(unit, { type: INTERVAL_TYPE });
      return branch("binary", { operator: "*", left: one, right: amount }, [one, amount]);
    }
  / &(TIMESTAMP _ "'") TIMESTAMP _ string:String { return node("time", { value: string.value }); }
  / &TypedTextStart target:CastTarget _ string:String { return typedText(string, target); }
  / &(CAST _ "(") CAST _ "(" _ operand:Expression _ AS _ target:CastTarget _ ")" { return branch("cast", { operand, ...target }, [operand]); }
  / &(TRY_CAST _ "(") @TryCast
  / !(CaseStart / IntervalStart / SubqueryStart / CastStart / NestedStart) @(Call / !(Name _ "(") @Column)

TypedTextStart = &(Word _ ("'" / WITH / WITHOUT)) ScalarType _ "'"

CastStart = (CAST / TRY_CAST) _ "("

// With no AS, it is a call of the script's own function of that name.
TryCast
  = name:Name _ "(" _ args:Expression|.., Comma| target:(&{ return args.length === 1; } _ AS _ @CastTarget)? _ ")" {
      if (target === null) return call(name, args, { filter: null, over: null });
      return branch("cast", { operand: args[0], ...target, quiet: true }, args);
    }

// CASE and INTERVAL may be names too. What follows them decides, so that nothing is read twice.
CaseStart = CASE _ (&WHEN / !AfterName) (Name / Literal / [(#] / Prefix _ (Literal / Column) _ WHEN)
IntervalStart
  = INTERVAL _ ([0-9('] / "." [0-9] / [+-]? _ (Literal / Column) _ TimeUnit / !AfterName Column _ [(*/%:.[])
AfterName = ClauseStart / PredicateWord / WHEN / THEN / ELSE / END / ASC / DESC / FOR

Case
  = CASE _ &{ return ++openCases <= limits.depth || tooDeep(); } subject:(!WHEN @Expression _)?
    branches:(WHEN _ when:Expression _ THEN _ result:Expression _ { return { when, result }; })+
    otherwise:(ELSE _ @Expression _)? END {
      openCases--;
      return branch("case", { subject, branches, otherwise }, [subject, otherwise, ...branches.flatMap(Object.values)]);
    }

Column = qualifier:(@Name _ "." _)? name:(Name / &{ return qualifier !== null; } @AnyName) {
  if (qualifier !== null && input[span().end - base] === "(") error(`a function is not called after a dot; write ${name.value}(...), with any value as its first argument`);
  return node("column", { qualifier, name, ...(qualifier !== null && { asField: asTyped(name) }) });
}

Literal "an expression"
  = ([0-9]+ ("_" [0-9]+)* ("." [0-9]*)? / "." [0-9]+) ("e"i [+-]? [0-9]+)? !WordPart { return node("number", { text: text().replaceAll("_", "") }); }
  / "e"i string:String {
      if (/\\[^tnfrbu'"\\]/.test(text().replaceAll("\\\\", ""))) error("an E'...' string takes only the escapes \\t \\n \\f \\r \\b \\uXXXX \\' and \\\\");
      return { kind: "string", ...string, span: span() };
    }
  / string:String { return { kind: "string", ...string }; }
  / (TRUE / FALSE) { return node("boolean", { value: text().toLowerCase() === "true" }); }
  / NULL { return node("null", {}); }

AT "AT" = "at"i !WordPart
ISNULL "ISNULL" = "isnull"i !WordPart
NOTNULL "NOTNULL" = "notnull"i !WordPart
SIMILAR "SIMILAR" = "similar"i !WordPart
TRY_CAST "TRY_CAST" = "try_cast"i !WordPart
UNKNOWN "UNKNOWN" = "unknown"i !WordPart
