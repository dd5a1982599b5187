import { Connection } from '../../broker/connection.js';
import { startBroker } from '../../broker/embedded.js';
import type { Command, Status } from '../../broker/protocol.js';
import { SimulatedBoard } from '../../sim/board.js';
import { createPlant, type PlantChoice } from '../../sim/rigs.js';

export type Message = Record<string, unknown>;

/** Faults in firmware, made by changing what the real core hears and says. Returning null drops the message. */
export interface Bend {
  hears?(name: string, message: Message, board: SimulatedBoard): Message | null;
  says?(name: string, message: Message): Message | null;
}

const STEP_MS = 20;

/**
 * A simulated board on a broker of its own. Its clock moves on a little with each turn of the event loop, so it is
 * fast, and a busy machine cannot make the edge seem silent. For an edge in another process, it can
 * rest for `restMs` of real time at each turn.
 */
export async function startBentBoard(bend: Bend = {}, choice: PlantChoice = {}, restMs = 0) {
  const { hears = (_, message) => message, says = (_, message) => message } = bend;
  const broker = await startBroker({ port: 0 });
  const commands: Command[] = [];
  let status: Status | undefined;
  const connection = new Connection(
    'bent',
    { url: broker.url },
    {
      will: () => board.will(),
      connected: () => board.connected(),
      disconnected: () => board.disconnected(),
      receive(topic, text) {
        const name = topic.split('/')[2];
        if (!/^\{.*\}$/.test(text)) return board.receive(topic, text);
        if (name === 'command') commands.push(JSON.parse(text) as Command);
        const message = hears(name, JSON.parse(text) as Message, board);
        if (message) board.receive(topic, JSON.stringify(message));
      },
    },
  );
  const board: SimulatedBoard = new SimulatedBoard({
    plant: createPlant(choice),
    onDrop: () => connection.drop(),
    link: {
      ready: () => connection.ready(),
      send(name, text) {
        if (name === 'status') status = JSON.parse(text) as Status;
        const message = says(name, JSON.parse(text) as Message);
        if (message) connection.send(name, JSON.stringify(message), name === 'birth');
      },
    },
  });
  const turn = () => {
    if (closed) return;
    connection.open();
    if (connection.ready()) board.runTo(board.elapsedMs + STEP_MS);
    if (restMs > 0) setTimeout(turn, restMs);
    else setImmediate(turn);
  };
  let closed = false;
  setImmediate(turn);
  while (!status) await new Promise(setImmediate);
  return {
    rig: 'bent',
    url: broker.url,
    board,
    commands,
    status: () => status as Status,
    async close() {
      if (closed) return;
      closed = true;
      connection.drop();
      await broker.close();
    },
  };
}
