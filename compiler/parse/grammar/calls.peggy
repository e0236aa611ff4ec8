// Calls of functions and aggregates.

{
  function call(name, args, { star = false, distinct = false, order = [], within = [], ignoreNulls = false, filter, over }) {
    const sorted = [...order, ...within, ...(over?.order ?? [])].map(({ expression }) => expression);
    const children = [...args, ...sorted, filter, ...(over?.partition ?? [])];
    return branch("call", { name, args, star, distinct, order, within, ignoreNulls, filter, over }, children);
  }

  // Flink's FLOOR(time TO unit).
  function truncation(name, time, unit) {
    if (name.value !== "floor") error("there is no CEIL(time TO unit); add one of the unit to date_trunc('unit', time)");
    if (unit.value === "week") error("there is no FLOOR(time TO WEEK); date_trunc('week', time) gives the week's Monday");
    return { name: "date_trunc", args: [{ kind: "string", ...unit }, time] };
  }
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
        worded:(&{ return args.length === 1; } @(&{ return name.value === "position"; } @Haystack / &{ return name.value === "overlay"; } @Placing))?
        NamedArgument?
        unit:(&{ return args.length === 1 && /^(?:floor|ceil|ceiling)$/.test(name.value); } _ &TO TO _ @Word)?
        target:(&{ return args.length === 2 && name.value === "json_value"; } _ &RETURNING RETURNING _ @CastTarget)?
        order:(_ &ORDER @OrderBy)? ignoreNulls:NullTreatment?
        range:(&{ return name.value === "substring" && args.length === 1; } @(_ FROM _ @Expression)? @(_ FOR _ @Expression)?)? {
          if (unit !== null) return truncation(name, args[0], unit);
          const [from, length] = range ?? [null, null];
          const more = length === null ? [from] : [from ?? node("number", { text: "1" }), length];
          const modifiers = { distinct: distinct !== null, order: order ?? [], ignoreNulls: ignoreNulls ?? false };
          return { args: [...args, ...(worded ?? []), ...more.filter((arg) => arg !== null)], ...modifiers, target };
        }
    ) _ ")"
    within:(_ &(WITHIN _ GROUP _ "(") WITHIN _ GROUP _ "(" _ @OrderBy _ ")")?
    filter:(_ &(FILTER _ "(") FILTER _ "(" _ (WHERE _)? @Expression _ ")")?
    ignoreNulls:NullTreatment?
    over:(_ &(OVER _ "(") OVER _ "(" _ @WindowSpec _ ")" / &{ return takesBareOver(name.value); } _ &OVER OVER _ @BareWindowSpec)? {
      const after = { within: within ?? [], ignoreNulls: ignoreNulls ?? inside.ignoreNulls, filter, over };
      const made = call({ ...name, value: inside.name ?? name.value }, inside.args, { ...inside, ...after });
      return inside.target ? branch("cast", { operand: made, ...inside.target, quiet: true }, [made]) : made;
    }

NamedArgument = _ &Assignment Assignment { error("this function takes no named arguments; give them in their order"); }

RETURNING "RETURNING" = "returning"i !WordPart

Haystack = _ &IN IN _ text:Expression { return [text]; }

Placing
  = _ &PLACING PLACING _ text:Expression _ FROM _ start:Expression length:(_ &FOR FOR _ @Expression)? {
      return length === null ? [text, start] : [text, start, length];
    }

PLACING "PLACING" = "placing"i !WordPart

NullTreatment = _ &((IGNORE / RESPECT) _ NULLS) @(IGNORE { return true; } / RESPECT { return false; }) _ NULLS

Distinct = &(DISTINCT _ (Name / Literal / Prefix / [(#{[])) DISTINCT _

Trim
  = side:(&(TrimSide _ (FROM / Name / Literal)) @$TrimSide _)? args:Expression|.., Comma| from:(&{ return args.length < 2; } _ &FROM FROM _ @Expression)? {
      const name = { leading: "ltrim", trailing: "rtrim" }[side?.toLowerCase()];
      return { name, args: from === null ? args : [from, ...args] };
    }

TrimSide = ("leading"i / "trailing"i / "both"i) !WordPart
