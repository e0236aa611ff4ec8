// What follows a query whose result changes.

EmitChanges = _ &EMIT @(EMIT _ CHANGES every:(_ EVERY _ @Interval)? keep:Keep? { return node("changes", { every, wait: null, keep }); })

AlertClauses = wait:(_ FOR _ @Interval)? keep:Keep? { return node("alert", { every: null, wait, keep }); }

Keep = _ KEEP _ @Interval

ChangesStart = EMIT _ CHANGES / (FOR / KEEP) _ (INTERVAL / "'")

ALERT "ALERT" = "alert"i !WordPart
CHANGES "CHANGES" = "changes"i !WordPart
EMIT "EMIT" = "emit"i !WordPart
KEEP "KEEP" = "keep"i !WordPart
