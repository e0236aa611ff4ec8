// MATCH_RECOGNIZE.

{
  // "MEASURES" or "DEFINE" while that clause is being read. Only they have RUNNING, FINAL and count(A.*).
  let matchClause = null;

  function patternOf(kind, parts) {
    return parts.length === 1 ? parts[0] : branch(kind, { parts }, parts);
  }
}

// The word may still be an alias, with a list of columns.
MatchStart = MATCH_RECOGNIZE _ "(" !(_ Name _ [,)])

MatchRecognize
  = MATCH_RECOGNIZE _ "(" _ partition:(PARTITION _ BY _ @Expression|1.., Comma| _)? order:OrderBy _
    measures:(MEASURES _ &{ return matchClause = "MEASURES"; } @Measure|1.., Comma| _)? RowsPerMatch? skip:(@AfterMatch _)?
    PATTERN _ "(" _ pattern:RowPattern _ ")" _ within:(WITHIN _ @Interval _)?
    subsets:(SUBSET _ @Subset|1.., Comma| _)?
    definitions:(DEFINE _ &{ return matchClause = "DEFINE"; } @VariableDefinition|1.., Comma| _)?
    (&WITHIN WITHIN { error("WITHIN comes once, straight after PATTERN (...)"); })? ")" {
      matchClause = null;
      const lists = { partition: partition ?? [], measures: measures ?? [], subsets: subsets ?? [], definitions: definitions ?? [] };
      return { ...lists, order, skip, pattern, within, span: span() };
    }

Measure = expression:Expression _ name:(AS _ @Name / !AfterMeasures @Name) { return { expression, name }; }

AfterMeasures = ONE _ ROW / ALL _ ROWS / AFTER _ MATCH / PATTERN _ "("

RowsPerMatch
  = ONE _ ROW _ PER _ MATCH _
  / &ALL ALL _ ROWS _ PER _ MATCH {
      error("there is no ALL ROWS PER MATCH; write ONE ROW PER MATCH, collect the rows with array_agg(...) in MEASURES, and UNNEST that");
    }

AfterMatch
  = AFTER _ MATCH _ SKIP _ @(
        PAST _ LAST _ ROW { return null; }
      / TO _ NEXT _ ROW { return { to: "next", variable: null }; }
      / TO _ end:(@$(FIRST / LAST) _ !(PATTERN _ "("))? variable:Name { return { to: end?.toLowerCase() ?? "last", variable }; }
    )

Subset = name:Name _ "=" _ "(" _ members:Name|1.., Comma| _ ")" { return { name, members }; }

VariableDefinition = name:Name _ AS _ condition:Expression { return { name, condition }; }

RowPattern = parts:PatternSequence|1.., _ "|" _| { return patternOf("alternation", parts); }

PatternSequence = parts:PatternFactor|1.., _| { return patternOf("sequence", parts); }

PatternFactor
  = part:PatternPrimary repeat:(_ @PatternQuantifier @(_ "?")?)? {
      return repeat === null ? part : branch("repetition", { part, ...repeat[0], isGreedy: repeat[1] === null }, [part]);
    }

PatternPrimary
  = &(PERMUTE _ "(" _ Name _ [,)*+?{]) PERMUTE { error("there is no PERMUTE; write out the orders, as in (A B | B A)"); }
  / name:Name { return node("variable", { name }); }
  / "(" _ inner:RowPattern? _ ")" { return inner ?? node("sequence", { parts: [] }); }
  / &"{-" "{-" { error("a pattern has no exclusion {- -}, which only ALL ROWS PER MATCH would heed; write ( )"); }
  / &[$^] . { error("a pattern has no anchors ^ and $; for a key's first row, test PREV(column) IS NULL in DEFINE"); }

PatternQuantifier "a quantifier"
  = "*" { return { least: 0, most: null }; }
  / "+" { return { least: 1, most: null }; }
  / "?" { return { least: 0, most: 1 }; }
  / "{" _ count:Repeats _ "}" { return { least: count, most: count }; }
  / "{" _ least:Repeats? Comma most:Repeats? _ "}" { return { least: least ?? 0, most }; }

Repeats = [0-9]+ { return Number(text()); }

// Over a whole match, RUNNING and FINAL mean the same.
MatchAtom
  = &{ return matchClause !== null; } @(
        &((RUNNING / FINAL) _ !(IN / LIKE / ILIKE / BETWEEN / WHEN / THEN / ELSE) Name _ "(") MatchSemantics _ @(CountOfVariable / Call)
      / CountOfVariable
    )

MatchSemantics
  = RUNNING
  / FINAL { if (matchClause === "DEFINE") error("DEFINE sees only the rows so far, and so has no FINAL; leave the word out"); }

CountOfVariable
  = &(Name _ "(" _ Name _ "." _ "*") name:Name _ "(" _ variable:Name _ "." _ "*" _ ")"
    filter:(_ &(FILTER _ "(") FILTER _ "(" _ WHERE _ @Expression _ ")")? {
      return call(name, [{ kind: "column", qualifier: null, name: variable, span: variable.span }], { star: true, filter, over: null });
    }

AFTER "AFTER" = "after"i !WordPart
DEFINE "DEFINE" = "define"i !WordPart
FINAL "FINAL" = "final"i !WordPart
MATCH "MATCH" = "match"i !WordPart
MATCH_RECOGNIZE "MATCH_RECOGNIZE" = "match_recognize"i !WordPart
MEASURES "MEASURES" = "measures"i !WordPart
ONE "ONE" = "one"i !WordPart
PAST "PAST" = "past"i !WordPart
PATTERN "PATTERN" = "pattern"i !WordPart
PER "PER" = "per"i !WordPart
PERMUTE "PERMUTE" = "permute"i !WordPart
RUNNING "RUNNING" = "running"i !WordPart
SKIP "SKIP" = "skip"i !WordPart
SUBSET "SUBSET" = "subset"i !WordPart
