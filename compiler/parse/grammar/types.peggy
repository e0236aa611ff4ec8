// Types, and lengths of time.

{{
  const INTERVAL_TYPE = { kind: "INTERVAL", nullable: true };
  const OTHER_NAMES = new Map(
    Object.entries({
      BOOLEAN: "bool logical",
      INT: "integer int4 smallint int2 tinyint",
      BIGINT: "int8 long",
      FLOAT: "real float4",
      DOUBLE: "float8",
      STRING: "text varchar char character bpchar nvarchar uuid",
      BINARY: "bytea blob bytes varbinary",
      TIMESTAMP: "timestamptz timestamp_ltz datetime",
      DATE: "date",
      INTERVAL: "interval",
      JSON: "json jsonb",
      PRECISE: "decimal numeric dec hugeint",
    }).flatMap(([kind, names]) => names.split(" ").map((name) => [name, kind])),
  );
}}

{
  let openTypes = 0;
  const typeDepths = new Map();

  function typeTooDeep() {
    error(`lists, structs and maps are nested over ${limits.listDepth} deep`);
  }

  function holding(type, inner) {
    const depth = 1 + inner.reduce((deepest, each) => Math.max(deepest, typeDepths.get(each) ?? 0), 0);
    if (depth > limits.listDepth) typeTooDeep();
    typeDepths.set(type, depth);
    return type;
  }
}

Type
  = type:(NestedType / shape:ScalarType nullable:Nullable { return { ...shape, nullable }; })
    lists:(_ &"[" "[" _ [0-9]* _ "]" @Nullable)* {
      return lists.reduce((element, nullable) => holding({ kind: "LIST", element, nullable }, [element]), type);
    }
  / &(TIME !(_ (ScalarType / (LIST / ARRAY / STRUCT / ROW / MAP) _ [<(]))) TIME { error("there is no TIME type; keep a time of day as STRING, or as the INTERVAL since midnight"); }
  / &(("inet"i / "cidr"i) !WordPart) Word { error("there is no type for addresses; keep one as STRING, and test it with in_subnet(ip, '10.0.0.0/8')"); }

InnerType = &{ return ++openTypes <= limits.listDepth || typeTooDeep(); } @type:Type? &{ openTypes--; return type !== null; }

NestedType
  = (LIST / &ARRAY ARRAY) _ "<" _ element:InnerType _ ">" nullable:Nullable { return holding({ kind: "LIST", element, nullable }, [element]); }
  / &(STRUCT / ROW) @StructType
  / &MAP @MapType

ScalarType
  = kind:$(BOOLEAN / INT / BIGINT / FLOAT / STRING / BINARY) { return { kind: kind.toUpperCase() }; }
  / TIMESTAMP Size? ZoneWords? { return { kind: "TIMESTAMP" }; }
  / DOUBLE (_ Precision)? { return { kind: "DOUBLE" }; }
  / PRECISE _ "(" _ scale:Scale _ ")" { return { kind: "PRECISE", scale }; }
  / &OtherName @(
        &(word:Word &{ return OTHER_NAMES.get(word.value) === "PRECISE"; }) word:Word scale:(_ &"(" "(" _ Digits @DecimalScale _ ")")? {
          return { kind: "PRECISE", scale: scale ?? (word.value === "hugeint" ? 0 : limits.plainScale) };
        }
      / kind:OtherName (&{ return kind === "STRING"; } _ &VARYING VARYING)? (&{ return kind !== "INTERVAL"; } Size)? { return { kind }; }
    )

// In a look-ahead, so that a message lists each type under one name.
OtherName = word:Word &{ return OTHER_NAMES.has(word.value); } { return OTHER_NAMES.get(word.value); }

DecimalScale = Comma @Scale / "" { return 0; }

// A length, or the digits of a fraction of a second. No value is cut to fit it.
Size = &(_ "(" _ [0-9]+ _ ")") _ "(" _ [0-9]+ _ ")"

ZoneWords = &(_ (WITH / WITHOUT) _ (LOCAL / TIME)) _ (WITH / WITHOUT) _ (LOCAL _)? TIME _ ZONE

Precision = &"precision"i "precision"i !WordPart

Digits "the number of digits" = [0-9]+

Scale = scale:ScaleDigits {
  if (scale > limits.scale) error(`PRECISE has at most ${limits.scale} digits after the point`);
  return scale;
}

ScaleDigits "the number of digits after the point" = [0-9]+ { return Number(text()); }

Nullable = required:(_ NOT _ NULL)? { return required === null; }

Interval
  = length:(INTERVAL _ @(QuotedLength / TextLength / @Expression _ @TimeUnit) / &(String _ "::") @TextLength _ "::" _ INTERVAL) {
      return { amount: length[0], unit: length[1], span: span() };
    }

TextLength
  = string:IntervalText {
      const length = options.lengthIn(string.value);
      return typeof length === "string" ? error(length) : [node("number", { text: String(length.amount) }), length.unit];
    }

// A string that has a number, and more. With the standard's units after it, it is made one that needs none.
IntervalText
  = &(quoted:String &{ return /\d/.test(quoted.value) && !/^[\s+-]*[\d.]+(?:e[+-]?\d+)?\s*$/i.test(quoted.value); }) string:String range:(_ &(TimeUnit _ TO) @TimeUnit _ TO _ @TimeUnit)? {
      if (range === null) return string;
      const [, minus, digits] = /^\s*([+-]?)(.*)$/s.exec(string.value);
      const whole = range[0] === "MINUTE" ? `0:${digits}` : range[1] === "HOUR" ? `${digits}:00` : digits;
      return { ...string, value: minus === "-" ? `${whole} ago` : whole };
    }

// As SQL and PostgreSQL write it: '5' MINUTE, or '5 minutes'.
QuotedLength = &("'" " "* QuotedAmount " "* ("'" / TimeUnit " "* "'")) "'" " "* @QuotedAmount " "* @("'" _ @TimeUnit / @TimeUnit " "* "'")

QuotedAmount = "-"? [0-9]+ ("." [0-9]+)? { return node("number", { text: text() }); }

TimeUnit "a unit such as SECONDS"
  = unit:("millisecond"i / "second"i / "minute"i / "hour"i / "day"i / "week"i / "month"i / "year"i) "s"i? !WordPart Size? {
      return unit.toUpperCase();
    }

// Gives the text of one of the unit.
OtherUnit = &OtherUnitWord OtherUnitWord { return { value: `1 ${text()}`, span: span() }; }
OtherUnitWord = (("microsecond"i / "quarter"i / "decade"i) "s"i? / "century"i / "centuries"i) !WordPart

ARRAY "ARRAY" = "array"i !WordPart
TIME "TIME" = "time"i !WordPart
TO "TO" = "to"i !WordPart
VARYING "VARYING" = "varying"i !WordPart
WITHOUT "WITHOUT" = "without"i !WordPart
ZONE "ZONE" = "zone"i !WordPart
