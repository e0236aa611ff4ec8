// Expressions, loosest first.

{
  let openCases = 0;
  let openNots = 0;
  // The IS NULL test that was read last. It is the first operand of any operator that follows it.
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
      test:IsNull &{ return lastTest = nullTest(whole.expression, test); } longer:Equality { whole.expression = longer; }
    )* {
      return whole.expression;
    }

IsNull = _ IsOperator _ not:(NOT _)? NULL { return { negated: not !== null, end: span().end }; }

Equality = head:Comparison tail:(_ @EqualityOperator _ @(&QuantifierStart @Quantifier / !QuantifierStart @Comparison))* { return leftToRight(head, tail); }
Comparison = head:Predicate tail:(_ @ComparisonOperator _ @(&QuantifierStart @Quantifier / !QuantifierStart @Predicate))* { return leftToRight(head, tail); }

Predicate
  = operand:Concatenation test:(_ &PredicateWord @(NOT _)? @Test)? {
      if (test === null) return operand;
      const [not, [operator, args]] = test;
      const at = { start: operand.span.start, end: span().end };
      if (!Array.isArray(args)) return membership(operand, args, not !== null, at);
      return branch("predicate", { operator, negated: not !== null, operand, args }, [operand, ...args], at);
    }

PredicateWord = (NOT _)? (IN / BETWEEN / LIKE / ILIKE)

Test
  = IN _ &QueryInParentheses query:NestedQuery { return ["IN", query]; }
  / IN _ !QueryInParentheses "(" _ items:Expression|1.., Comma| _ ")" { return ["IN", items]; }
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
  / &SubqueryStart @Subquery
  / !SubqueryStart "(" _ operand:Expression _ ")" { return branch("parentheses", { operand }, [operand]); }
  / "#" name:AnyName { return node("attribute", { name }); }
  / &CaseStart @Case
  / &IntervalStart INTERVAL _ length:(QuotedLength / @Product _ @TimeUnit) {
      const [amount, unit] = length;
      return branch("interval", { amount, unit }, [amount]);
    }
  / &(TIMESTAMP _ "'") TIMESTAMP _ string:String { return node("time", { value: string.value }); }
  / &(CAST _ "(") CAST _ "(" _ operand:Expression _ AS _ type:Type _ ")" { return branch("cast", { operand, type }, [operand]); }
  / !(CaseStart / IntervalStart / SubqueryStart / CAST _ "(") @(Call / !(Name _ "(") @Column)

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

Column = qualifier:(@Name _ "." _)? name:(Name / &{ return qualifier !== null; } @AnyName) { return node("column", { qualifier, name }); }

Literal "an expression"
  = ([0-9]+ ("." [0-9]*)? / "." [0-9]+) ("e"i [+-]? [0-9]+)? !WordPart { return node("number", { text: text() }); }
  / string:String { return { kind: "string", ...string }; }
  / (TRUE / FALSE) { return node("boolean", { value: text().toLowerCase() === "true" }); }
  / NULL { return node("null", {}); }
