// What the path of a container's log says of the container.

import type { Bytes } from "../../core/values/binary.js";
import type { FlumeEvent } from "../events/flume-event.js";
import { findAttribute } from "../events/flume-event.js";

export interface ContainerNames {
  readonly namespace?: Bytes;
  readonly pod?: Bytes;
  readonly pod_uid?: Bytes;
  readonly container?: Bytes;
  readonly container_id?: Bytes;
  readonly restart_count?: Bytes;
}

const NAME = "[^/_]{1,253}";
/** Rotation adds to the name, as in `0.log.20240301-120000.gz`. */
const END = String.raw`\.log(?:[. -][^/]*)?$`;
const LAYOUTS = [
  // /var/log/pods/NAMESPACE_POD_UID/CONTAINER/RESTARTS.log
  `(?:^|/)(?<namespace>${NAME})_(?<pod>${NAME})_(?<pod_uid>${NAME})/(?<container>${NAME})/(?<restart_count>\\d+)`,
  // /var/log/containers/POD_NAMESPACE_CONTAINER-ID.log
  `(?:^|/)(?<pod>${NAME})_(?<namespace>${NAME})_(?<container>${NAME})-(?<container_id>[\\da-f]+)`,
  // /var/lib/docker/containers/ID/ID-json.log, where only Docker's own records hold the container's name.
  "(?:^|/)(?<container>(?<container_id>[\\da-f]+))-json",
].map((layout) => new RegExp(layout + END));
const LONGEST_PATH = 4096;

export function namesInPath(path: Bytes): ContainerNames {
  // In the tags of Fluent Bit and Fluentd, dots stand for the slashes.
  const plain = path
    .slice(-LONGEST_PATH)
    .replaceAll("\\", "/")
    .replace(/^[^/]*?\bvar\.log\.containers\./, "");
  return LAYOUTS.map((layout) => layout.exec(plain)?.groups).find(Boolean) ?? {};
}

/** The attributes of OpenTelemetry's conventions, and of Docker's fluentd driver. */
const ATTRIBUTES: Readonly<Record<keyof ContainerNames, readonly string[]>> = {
  namespace: ["k8s.namespace.name"],
  pod: ["k8s.pod.name"],
  pod_uid: ["k8s.pod.uid"],
  container: ["k8s.container.name", "container.name", "container_name"],
  container_id: ["container.id", "container_id"],
  restart_count: ["k8s.container.restart_count"],
};

export function shippedName({ attributes }: FlumeEvent, field: keyof ContainerNames): Bytes | undefined {
  const [name] = ATTRIBUTES[field].flatMap((key) => findAttribute(attributes, key) ?? []);
  // Docker's names begin with a slash.
  return name?.replace(/^\//, "");
}
