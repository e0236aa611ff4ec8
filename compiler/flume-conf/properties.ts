/** The keys and values of a Java properties file. Escapes stay as written, since the names are only written back. */
export function readProperties(text: string): Map<string, string> {
  const properties = new Map<string, string>();
  let entry = "";
  for (const line of `${text}\n`.split(/\r\n?|\n/).map((each) => each.trimStart())) {
    if (entry === "" && /^(?:[#!]|$)/.test(line)) continue;
    const continues = line.replaceAll("\\\\", "").endsWith("\\");
    entry += continues ? line.slice(0, -1) : line;
    if (continues) continue;
    const [, key = "", value = ""] = /^((?:[^\\\s=:]|\\.)*)\s*[=:]?(.*)$/s.exec(entry) ?? [];
    properties.set(key, value.trim());
    entry = "";
  }
  return properties;
}

/** Text as one word of a key or a value. */
export function propertyWord(text: string): string {
  return text.replace(/[^\w.-]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Text as the value of a property. */
export function propertyValue(text: string): string {
  return text.replace(/[^ -[\]-~]/g, propertyWord);
}
