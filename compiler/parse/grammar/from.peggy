// The FROM clause.

{
  function noFrom() {
    return { from: node("oneRow", {}), joins: [] };
  }

  function crossJoin(right) {
    return { kind: "join", type: "inner", asof: false, right, on: null, using: null, over: null, span: right.span };
  }

  function grouped(from, joins) {
    return joins.length === 0 ? from : node("joined", { from, joins });
  }
}

From = FROM _ @FromList

// A comma binds more loosely than JOIN.
FromList
  = head:(&UnnestStart first:Unnest joins:Joins { return { ...noFrom(), joins: [first, ...joins] }; } / !UnnestStart @Joined)
    tail:(
      _ &"," "," _ @(
          &UnnestStart first:Unnest joins:Joins { return [first, ...joins]; }
        / !UnnestStart item:Joined { return [crossJoin(grouped(item.from, item.joins))]; }
      )
    )* {
      return { from: head.from, joins: [...head.joins, ...tail.flat()] };
    }

Joined = from:StreamReference joins:Joins { return { from, joins }; }

Joins = (_ @(Join / TimestampBy))*

TimestampBy = &(TIMESTAMP _ BY) TIMESTAMP _ BY _ time:BeforeOver { return node("timestampBy", { time }); }

StreamReference
  = data:PlainReference match:(_ &MatchStart @MatchRecognize @Names)? {
      return match === null ? data : node("match", { data, clause: match[0], ...match[1] });
    }

PlainReference
  = &WindowTableStart table:(TABLE _ "(" _ @WindowTable _ ")" / WindowTable) names:Names { return node("windowTable", { ...table, ...names }); }
  / &(Name _ "(") !WindowTableStart !((LATERAL / TABLE) _ "(") name:Name _ "(" _ args:TableArgument|.., Comma| _ ")" names:Names {
      return node("function", { name, args, ...names });
    }
  / !(LATERAL _ "(") name:Name !(_ "(") names:Names { return node("stream", { name, ...names }); }
  / &"'" path:String names:Names { return node("file", { path, ...names }); }
  / &QueryInParentheses query:NestedQuery names:Names { return node("nested", { query, ...names }); }
  / !QueryInParentheses "(" _ inner:FromList _ ")" names:(&{ return inner.joins.length === 0; } @Names)? {
      return { ...grouped(inner.from, inner.joins), ...(names?.alias && names) };
    }

Names = alias:Alias? columns:(&{ return alias !== null; } @ColumnNames)? { return { alias, columns: columns ?? [] }; }

TableArgument = name:(&(Name _ ("=" / ":=")) @Name _ ("=>" / ":=" / "=") _)? value:Expression { return { name, value }; }

Join
  = &(CROSS _ JOIN _ UnnestStart) CROSS _ JOIN _ @Unnest
  / &(JoinType JOIN _ UnnestStart) type:JoinType JOIN _ unnest:Unnest _ ON _ TRUE {
      if (type !== "inner" && type !== "left") error(`UNNEST has no ${type.toUpperCase()} JOIN; use JOIN or LEFT JOIN`);
      return { ...unnest, outer: type === "left" };
    }
  / &CROSS CROSS _ JOIN _ !UnnestStart right:JoinedReference { return { ...crossJoin(right), span: span() }; }
  / &NATURAL NATURAL _ type:JoinType JOIN _ right:JoinedReference over:JoinWindow? {
      return node("join", { type, asof: false, right, on: null, using: [], over });
    }
  / asof:(&ASOF ASOF _)? type:JoinType JOIN _ !UnnestStart right:JoinedReference _
    match:(ON _ on:BeforeOver { return { on, using: null }; } / USING _ "(" _ using:Name|1.., Comma| _ ")" { return { on: null, using }; })
    over:JoinWindow? {
      return node("join", { type, asof: asof !== null, right, ...match, over });
    }

JoinedReference = from:StreamReference time:(_ @TimestampBy)? { return grouped(from, time === null ? [] : [time]); }

JoinWindow = _ OVER _ @Window

JoinType
  = &(INNER / LEFT / RIGHT / FULL) type:$(INNER / LEFT / RIGHT / FULL) _ (&{ return !/inner/i.test(type); } OUTER _)? {
      return type.toLowerCase();
    }
  / "" { return "inner"; }

UnnestStart = (LATERAL _)? UNNEST _ "("

Unnest
  = (LATERAL _)? UNNEST _ "(" _ list:Expression _ ")" ordinality:(_ &(WITH _ ORDINALITY) WITH _ ORDINALITY)? names:Names {
      return node("unnest", { list, ...names, ordinality: ordinality !== null, outer: false });
    }

// Flink's windowing table functions

WindowTableStart = (TABLE _ "(" _)? (TUMBLE / HOP / SESSION / CUMULATE) _ "("

WindowTable
  = name:Name _ "(" _ ArgumentName? (&(TABLE _ (Name / ['(])) TABLE _)? data:StreamReference
    partition:(_ &PARTITION PARTITION _ BY _ @("(" _ @ColumnName|1.., Comma| _ ")" / (!(DESCRIPTOR _ "(" / ArgumentName) @ColumnName)|1.., Comma|))?
    Comma ArgumentName? time:(DESCRIPTOR _ "(" _ @ColumnName _ ")" / ColumnName)
    lengths:(Comma key:ArgumentName? length:Interval { return { name: key, length }; })+ _ ")" {
      return { name, data, partition: partition ?? [], time, lengths };
    }

ArgumentName = &(ArgumentWord _ "=>") @ArgumentWord _ "=>" _

// Flink's own names for some arguments are reserved there, and so are written in backquotes.
ArgumentWord = "`" @Word "`" / Name
