// Lists, structs, maps and JSON: making them, and taking them apart.

{
  // Unlike a column's name, a field's keeps the letter case in which it was typed, since it may become a key of JSON.
  function asTyped(name) {
    const typed = input.slice(name.span.start - base, name.span.end - base);
    return /^["`]/.test(typed) ? name : { ...name, value: typed };
  }

  function distinctFields(fields) {
    const names = new Set();
    for (const { name } of fields) {
      if (names.has(name.value)) error(`this STRUCT has two fields called ${name.value}`);
      names.add(name.value);
    }
    return fields;
  }

  function struct(fields) {
    const values = distinctFields(fields).map(({ value }) => value);
    return branch("struct", { names: fields.map(({ name }) => name), values }, values);
  }

  function mapOf(parts) {
    const [keys, values] = [0, 1].map((side) => parts.filter((_, index) => index % 2 === side));
    return branch("map", { keys, values }, parts);
  }
}

NestedStart = [[{] / (ARRAY / MAP) _ "[" / MAP _ "{" / STRUCT_PACK _ "(" _ AnyName _ Assignment / JSON_OBJECT _ "(" _ MemberStart

Nested
  = (&ARRAY ARRAY _)? items:Items { return branch("list", { items }, items); }
  / &"{" "{" _ fields:(name:(String / FieldName) _ ":" _ value:Expression { return { name, value }; })|1.., Comma| LastComma "}" { return struct(fields); }
  / &(MAP _ "{") MAP _ "{" _ pairs:(@Expression _ ":" _ @Expression)|.., Comma| LastComma "}" { return mapOf(pairs.flat()); }
  / &(MAP _ "[") name:Name _ items:Items {
      if (items.length % 2 === 0) return mapOf(items);
      if (items.length > 1) error("MAP[...] takes a value after each key");
      return branch("subscript", { operand: { kind: "column", qualifier: null, name, span: name.span }, index: items[0] }, items);
    }
  / &STRUCT_PACK STRUCT_PACK _ "(" _ fields:(name:FieldName _ Assignment _ value:Expression { return { name, value }; })|1.., Comma| _ ")" {
      return struct(fields);
    }
  / &JSON_OBJECT name:Name _ "(" _ members:((&(KEY _ "'") KEY _)? @Expression _ (VALUE / ":") _ @Expression)|1.., Comma| _ ")" {
      return call(name, members.flat(), { filter: null, over: null });
    }

Items = &"[" "[" _ @Expression|.., Comma| LastComma "]"

LastComma = _ (&("," _ [\]}]) "," _)?

Assignment = ":=" / "=>"

// The standard's JSON_OBJECT, whose keys are followed by VALUE or a colon.
MemberStart = (KEY _)? String _ (VALUE / ":" !":")

FieldName = name:AnyName { return asTyped(name); }

NestedSuffix
  = PartOperator _ name:FieldName { return { kind: "field", fields: { name }, end: span().end }; }
  / SubscriptOperator _ from:Expression? _ range:(&":" ":" _ to:Expression? _ { return { to }; })? &{ return (from ?? range) !== null; } "]" {
      const end = span().end;
      if (range === null) return { kind: "subscript", fields: { index: from }, children: [from], end };
      return { kind: "slice", fields: { from, to: range.to }, children: [from, range.to], end };
    }
  / operator:ArrowOperator _ sign:(&"-" @Prefix _)? atom:Atom {
      // PostgreSQL would take `j->i + 1` for `j->(i + 1)`, which few expect.
      if (atom.kind !== "string" && /^\s*(?:[+*%^]|-[^->]|\/[^/*])/.test(input.slice(span().end - base, span().end - base + 100)))
        error(`put parentheses around this ${operator} and its operands, or around the calculation after it`);
      const right = prefixed(sign === null ? [] : [sign], atom);
      return { kind: "binary", fields: { operator, right }, children: [right], end: span().end };
    }

PartOperator "an operator" = "."
SubscriptOperator "an operator" = "["
ArrowOperator "an operator" = $([-#] ">" ">"?)

StructType
  = (STRUCT / ROW) _ fields:("<" _ @FieldTypes _ ">" / "(" _ @FieldTypes _ ")") nullable:Nullable {
      const types = fields.map(({ type }) => type);
      return holding({ kind: "STRUCT", fields: fields.map(({ name, type }) => ({ name: name.value, type })), nullable }, types);
    }

FieldTypes = fields:(name:FieldName _ (&":" ":" _)? type:InnerType { return { name, type }; })|1.., Comma| { return distinctFields(fields); }

MapType
  = MAP _ types:("<" _ @InnerType Comma @InnerType _ ">" / "(" _ @InnerType Comma @InnerType _ ")") nullable:Nullable {
      const [key, value] = types;
      if (options.notKeys.includes(key.kind)) error(`a MAP's keys cannot be ${key.kind}`);
      return holding({ kind: "MAP", key: { ...key, nullable: false }, value, nullable }, types);
    }

JSON_OBJECT "JSON_OBJECT" = "json_object"i !WordPart
KEY "KEY" = "key"i !WordPart
MAP "MAP" = "map"i !WordPart
STRUCT "STRUCT" = "struct"i !WordPart
STRUCT_PACK "STRUCT_PACK" = "struct_pack"i !WordPart
VALUE "VALUE" = "value"i !WordPart
