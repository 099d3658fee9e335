// Usage: node check.mjs OURS.mcap FOLDER
// Reads our file with Foxglove's libraries, fails on any flaw, and prints each message's values as a line of JSON.
// Then writes the same messages into FOLDER in other layouts and byte orders, for us to read back.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import cdr from "@foxglove/cdr";
import rosmsg from "@foxglove/rosmsg";
import standard from "@foxglove/rosmsg-msgs-common";
import serialization from "@foxglove/rosmsg2-serialization";
import { McapIndexedReader, McapStreamReader, McapWriter, TempBuffer } from "@mcap/core";
import { decompress } from "fzstd";

const [file, folder] = process.argv.slice(2);
const bytes = new Uint8Array(readFileSync(file));
const decompressHandlers = { zstd: (data) => decompress(data) };

const streamed = [];
const stream = new McapStreamReader({ decompressHandlers, validateCrcs: true });
stream.append(bytes);
for (let record; (record = stream.nextRecord()); ) {
  if (record.type === "Message") streamed.push(record);
}
assert(stream.done(), "the file has no end");

const reader = await McapIndexedReader.Initialize({ readable: new TempBuffer(bytes), decompressHandlers });
assert.equal(reader.header.profile, "ros2");
assert.equal(reader.statistics.messageCount, BigInt(streamed.length));
assert.equal(reader.statistics.chunkCount, reader.chunkIndexes.length);

const messages = [];
for await (const record of reader.readMessages({ validateCrcs: true })) {
  const channel = reader.channelsById.get(record.channelId);
  const schema = reader.schemasById.get(channel.schemaId);
  const definitions = rosmsg.parse(new TextDecoder().decode(schema.data), { ros2: true });
  const value = new serialization.MessageReader(definitions).readMessage(record.data);
  assert.deepEqual([...new serialization.MessageWriter(definitions).writeMessage(value)], [...record.data], `the bytes of ${schema.name}`);
  for (const distribution of [standard.ros2humble, standard.ros2jazzy]) {
    const official = distribution[schema.name.replace("/msg/", "/")];
    if (official) {
      const officialValue = new serialization.MessageReader([official, ...Object.values(distribution)]).readMessage(record.data);
      assert.deepEqual(value, officialValue, `the definition of ${schema.name}`);
    }
  }
  messages.push({ record, channel, schema, definitions, value });
  console.log(JSON.stringify(leaves(value)));
}
assert.equal(messages.length, streamed.length);

await rewrite("indexed", {});
await rewrite("unchunked", { useChunks: false });
await rewrite("no-statistics", { useStatistics: false });
await rewrite("no-message-index", { useMessageIndex: false });
await rewrite("bare-summary", { repeatSchemas: false, repeatChannels: false });
await rewrite("big-endian", {}, cdr.EncapsulationKind.CDR_BE);
await rewrite("cdr2", {}, cdr.EncapsulationKind.RTPS_CDR2_LE);
await rewrite("cdr2-big-endian", {}, cdr.EncapsulationKind.CDR2_BE);

function leaves(value) {
  return typeof value === "object" ? Object.values(value).flatMap(leaves) : [String(value)];
}

async function rewrite(name, options, kind) {
  const buffer = new TempBuffer();
  const writer = new McapWriter({ writable: buffer, chunkSize: 2000, ...options });
  await writer.start({ profile: "ros2", library: "foxglove" });
  for (const { record, channel, schema, definitions, value } of messages) {
    const channelId = await writer.registerChannel({ ...channel, schemaId: await writer.registerSchema(schema) });
    const data = kind === undefined ? record.data : encode(new cdr.CdrWriter({ kind }), definitions, definitions[0], value).data;
    await writer.addMessage({ ...record, channelId, data });
  }
  await writer.end();
  writeFileSync(join(folder, `${name}.mcap`), buffer.get());
}

// Foxglove's message writer knows one byte order, but the CDR writer beneath it knows them all.
function encode(writer, definitions, type, value) {
  for (const field of type.definitions) {
    const items = field.isArray ? value[field.name] : [value[field.name]];
    if (field.isArray && field.arrayLength === undefined) writer.sequenceLength(items.length);
    for (const item of items) {
      if (field.isComplex) encode(writer, definitions, definitions.find(({ name }) => name === field.type), item);
      else if (field.type === "time" || field.type === "duration") writer.int32(item.sec).uint32(item.nanosec);
      else if (field.type === "bool") writer.uint8(Number(item));
      else writer[field.type](item);
    }
  }
  return writer;
}
