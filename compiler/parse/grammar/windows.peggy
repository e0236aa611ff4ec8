// The windows of a query, of a join, and of a call.

{
  // For each clause that is being read: whether an OVER with no parentheses after it is the query's, or the join's.
  const overIsQuerys = [];

  function takesBareOver(name) {
    return name === "lag" || name === "row_number" || overIsQuerys.at(-1) === false;
  }

  function windowSpec(parts) {
    return node("spec", { base: null, partition: [], order: [], frame: null, ...parts });
  }
}

BeforeOver = &{ return overIsQuerys.push(true); } @expression:Expression? &{ overIsQuerys.pop(); return expression !== null; }

// FlumeBase repeats the word WINDOW after each comma, and SQL does not.
WindowDefinitions = WINDOW _ @WindowDefinition|1.., Comma (WINDOW _ !AS)?|

WindowDefinition = name:Name _ AS _ "(" _ shape:(&FixedShapeStart @FixedShape / !FixedShapeStart @WindowSpec) _ ")" { return { name, shape }; }

Window
  = Range
  / FixedShape
  / !((TUMBLE / HOP / SESSION / RANGE) _ (INTERVAL / BETWEEN / [0-9(]) / ORDER _ BY) name:Name { return node("named", { name }); }

FixedShapeStart = (TUMBLE / HOP / SESSION) _ (INTERVAL / [0-9(])

FixedShape
  = TUMBLE _ width:Interval { return node("hop", { width, every: null }); }
  / HOP _ width:Interval _ EVERY _ every:Interval { return node("hop", { width, every }); }
  / SESSION _ gap:Interval { return node("session", { gap }); }

Range
  = RANGE _ preceding:Interval _ PRECEDING { return node("range", { preceding, following: null }); }
  / RANGE _ BETWEEN _ preceding:Interval _ PRECEDING _ AND _ following:(@Interval _ FOLLOWING / &CURRENT CURRENT _ ROW { return null; }) {
      return node("range", { preceding, following });
    }

WindowSpec
  = first:(@BaseWindow _)? partition:(PARTITION _ BY _ @Expression|1.., Comma| _)? second:(&{ return first === null; } @BaseWindow _)?
    order:(@OrderBy _)? frame:Frame? {
      return windowSpec({ base: first ?? second, partition: partition ?? [], order: order ?? [], frame });
    }

BareWindowSpec = &(PARTITION _ BY / FrameStart) @WindowSpec / base:BaseWindow { return windowSpec({ base }); }

BaseWindow = !((PARTITION / ORDER) _ BY / FrameStart / FixedShapeStart) @Name

FrameStart = (ROWS / RANGE / GROUPS) _ (BETWEEN / INTERVAL / UNBOUNDED / CURRENT / [0-9('])

Frame
  = units:$(ROWS / RANGE / &GROUPS GROUPS) _
    bounds:(BETWEEN _ @FrameBound _ AND _ @FrameBound / !BETWEEN start:FrameBound { return [start, node("current", {})]; }) {
      return node("frame", { units: units.toUpperCase(), start: bounds[0], end: bounds[1] });
    }

FrameBound
  = UNBOUNDED _ following:Direction { return node("unbounded", { following }); }
  / CURRENT _ ROW { return node("current", {}); }
  / length:Interval _ following:Direction { return node("duration", { length, following }); }
  / &("'" " "* QuotedAmount " "* TimeUnit) length:QuotedLength _ following:Direction {
      return node("duration", { length: { amount: length[0], unit: length[1], span: span() }, following });
    }
  / !(UNBOUNDED / CURRENT / INTERVAL) amount:Sum _ following:Direction { return node("distance", { amount, following }); }

Direction = PRECEDING { return false; } / FOLLOWING { return true; }
