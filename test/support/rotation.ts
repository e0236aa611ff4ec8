// A log's writer and its rotation, in the small steps between which another process can look.
import * as fs from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { gzipSync } from "node:zlib";

/**
 * `way` has logrotate's own words: `copytruncate`, `renamecopy`, `compress`, `delaycompress`, `dateext`, `extension`,
 * `addextension`, `olddir` and `rotate`. With `kubelet`, it is the kubelet's. `seeking` is a writer without O_APPEND.
 */
export function rotatedLog(path, way = {}, header = "") {
  const folder = join(dirname(path), way.olddir ?? "");
  fs.mkdirSync(folder, { recursive: true });
  let fd = null;
  let rotations = 0;
  const kept = [];
  function reopen() {
    if (fd !== null) fs.closeSync(fd);
    fd = fs.openSync(path, way.seeking ? "w" : "a");
    fs.writeSync(fd, header);
  }
  function nameOf(number, age) {
    const day = new Date(Date.UTC(2024, 0, number)).toISOString().slice(0, 10).replaceAll("-", "");
    const mark = way.kubelet ? `.${day}-120000` : way.dateext ? `-${day}` : `.${age}`;
    const extension = way.extension ? extname(path) : "";
    return join(folder, `${basename(path, extension)}${mark}${extension}${way.addextension ?? ""}`);
  }
  function* copy(from, to, bytes = fs.readFileSync(from)) {
    fs.writeFileSync(to, "");
    yield;
    fs.appendFileSync(to, bytes.subarray(0, bytes.length >> 1));
    yield;
    fs.appendFileSync(to, bytes.subarray(bytes.length >> 1));
    yield;
  }
  function* compress(old) {
    if (old === undefined || old.ending !== "") return;
    const { atime, mtime } = fs.statSync(old.name);
    yield* copy(old.name, old.name + (way.kubelet ? ".tmp" : ".gz"), gzipSync(fs.readFileSync(old.name), { level: 1 }));
    if (way.kubelet) fs.renameSync(`${old.name}.tmp`, `${old.name}.gz`);
    else fs.utimesSync(`${old.name}.gz`, atime, mtime);
    yield;
    fs.rmSync(old.name);
    old.ending = ".gz";
    yield;
  }
  reopen();
  return {
    write: (text) => void fs.writeSync(fd, text),
    close: () => fs.closeSync(fd),
    /** Deletes the oldest generations, down to so many. */
    expire(count) {
      for (const { name, ending } of kept.splice(count)) fs.rmSync(name + ending);
    },
    /** Each step yields. Where a line that was written would not be lost, it yields true. */
    *rotate() {
      if (way.delaycompress || way.kubelet) yield* compress(kept[0]);
      for (const [age, old] of [...kept.entries()].reverse()) {
        const name = nameOf(old.number, age + 2);
        fs.renameSync(old.name + old.ending, name + old.ending);
        old.name = name;
        yield true;
      }
      const name = nameOf(++rotations, 1);
      kept.unshift({ number: rotations, name, ending: "" });
      if (way.copytruncate) {
        yield* copy(path, name);
        fs.truncateSync(path);
      } else {
        fs.renameSync(path, way.renamecopy ? `${path}.tmp` : name);
        yield true;
        fs.writeFileSync(path, "");
        yield true;
        reopen();
      }
      yield true;
      if (way.renamecopy) {
        yield* copy(`${path}.tmp`, name);
        fs.rmSync(`${path}.tmp`);
      }
      if (way.compress) yield* compress(kept[0]);
    },
  };
}
