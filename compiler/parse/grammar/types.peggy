// Types, and lengths of time.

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

Interval = INTERVAL _ length:(QuotedLength / @Expression _ @TimeUnit) { return { amount: length[0], unit: length[1], span: span() }; }

// As SQL and PostgreSQL write it: '5' MINUTE, or '5 minutes'.
QuotedLength = &("'" " "* QuotedAmount " "* ("'" / TimeUnit " "* "'")) "'" " "* @QuotedAmount " "* @("'" _ @TimeUnit / @TimeUnit " "* "'")

QuotedAmount = "-"? [0-9]+ ("." [0-9]+)? { return node("number", { text: text() }); }

TimeUnit "a unit such as SECONDS"
  = unit:("millisecond"i / "second"i / "minute"i / "hour"i / "day"i / "week"i / "month"i / "year"i) "s"i? !WordPart {
      return unit.toUpperCase();
    }
