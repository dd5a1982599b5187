/** The expected bytes are written out from MQTT 3.1.1. The system tests put real brokers at the other end. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createMqtt } from './mqtt.js';

const CONNACK = '\x20\x02\x00\x00';
const SUBACK = '\x90\x03\x00\x01\x00';
const PINGREQ = '\xc0\x00';
const PINGRESP = '\xd0\x00';

class TestSocket {
  written = '';
  ended = false;
  dSnd = '';
  readonly listeners: Record<string, (data: string) => void> = {};
  constructor(readonly opened: () => void) {}
  on(event: string, listener: (data: string) => void) {
    this.listeners[event] = listener;
  }
  write(bytes: string) {
    this.written += bytes;
    this.dSnd += bytes;
  }
  end() {
    this.ended = this.dSnd === '';
  }
}

function client() {
  const state = { nowMs: 0, dialsMs: [] as number[], throws: false, connections: 0 };
  const sockets: TestSocket[] = [];
  const received: string[][] = [];
  const losses: string[] = [];
  const mqtt = createMqtt({
    clientId: 'id',
    username: 'me',
    password: 'pw',
    willTopic: 'w',
    subscriptions: ['t'],
    now: () => state.nowMs,
    dial(opened) {
      state.dialsMs.push(state.nowMs);
      if (state.throws) throw new Error('no network');
      return sockets[sockets.push(new TestSocket(opened)) - 1];
    },
    will: () => 'bye',
    connected: () => void state.connections++,
    receive: (topic, text) => received.push([topic, text]),
    lost: (reason) => losses.push(reason),
  });
  const socket = () => sockets.at(-1)!;
  const hear = (bytes: string) => socket().listeners.data(bytes);
  const run = (durationMs: number) => {
    for (const endMs = state.nowMs + durationMs; state.nowMs < endMs; state.nowMs += 100) mqtt.poll();
  };
  const logIn = (answer = CONNACK + SUBACK) => {
    mqtt.poll();
    socket().opened();
    hear(answer);
  };
  return { mqtt, state, sockets, received, losses, socket, hear, run, logIn };
}

describe('the MQTT client', () => {
  it('logs in with a will and a clean session, and is ready only once subscribed', () => {
    const { mqtt, socket, logIn, hear, state } = client();
    logIn(CONNACK);
    const connect = '\x10\x1e\x00\x04MQTT\x04\xc6\x00\x0a\x00\x02id\x00\x01w\x00\x03bye\x00\x02me\x00\x02pw';
    expect(socket().written).toBe(`${connect}\x82\x06\x00\x01\x00\x01t\x00`);
    expect(mqtt.ready()).toBe(false);
    hear(SUBACK);
    expect([mqtt.ready(), state.connections]).toEqual([true, 1]);
  });

  it.each([
    ['\x20\x02\x00\x05', 'login refused, code 5'],
    [`${CONNACK}\x90\x03\x00\x01\x80`, 'subscription refused'],
  ])('takes a refusal for one: %j', (answer, reason) => {
    const { mqtt, logIn, losses, socket, state } = client();
    logIn(answer + SUBACK);
    expect([mqtt.ready(), state.connections, losses, socket().ended]).toEqual([false, 0, [reason], true]);
  });

  it.each([
    [124, '\x7f'],
    [125, '\x80\x01'],
    [16_381, '\x80\x80\x01'],
  ])('writes the length of a message of %i bytes, and retains only when asked', (length, encoded) => {
    const { mqtt, logIn, socket } = client();
    logIn();
    socket().written = '';
    mqtt.publish('t', 'x'.repeat(length), false);
    mqtt.publish('t', '', true);
    expect(socket().written).toBe(`\x30${encoded}\x00\x01t${'x'.repeat(length)}\x31\x03\x00\x01t`);
  });

  it('reads the same however the stream is cut, passing over retained and oversized messages', () => {
    const long = '\x30\xff'.repeat(100);
    const oversized = `\x30\xbb\x17\x00\x01t${'\x30\x04\x00\x01t!'.repeat(500)}`;
    const stream = `${CONNACK}${SUBACK}\x31\x06\x00\x01told\x30\xcb\x01\x00\x01t${long}${PINGRESP}${oversized}\x30\x06\x00\x01tend`;
    const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 900 })), {
      minLength: 1,
    });
    fc.assert(
      fc.property(cuts, (sizes) => {
        const { logIn, hear, received } = client();
        logIn('');
        for (let at = 0, turn = 0; at < stream.length; turn++)
          hear(stream.slice(at, (at += sizes[turn % sizes.length])));
        expect(received).toEqual([
          ['t', long],
          ['t', 'end'],
        ]);
      }),
    );
  });

  it('stays while its pings are answered, and closes a silent socket with all that it had yet to send', () => {
    const { mqtt, logIn, run, hear, socket, losses } = client();
    logIn();
    for (let round = 0; round < 10; round++) {
      run(2000);
      hear(PINGRESP);
    }
    expect([socket().written.split(PINGREQ).length - 1, losses]).toEqual([10, []]);
    run(7100);
    expect([mqtt.ready(), losses, socket().ended]).toEqual([false, ['the broker is silent'], true]);
  });

  it('takes no more once a kilobyte waits, until that has left', () => {
    const { mqtt, logIn, socket } = client();
    logIn();
    for (let count = 0; mqtt.ready() && count < 99; count++) mqtt.publish('t', 'x'.repeat(100), false);
    expect(socket().dSnd.length).toBeLessThan(1024 + 106);
    socket().listeners.drain('');
    expect(mqtt.ready()).toBe(true);
  });

  it('backs off to 8 s while connecting throws, and starts afresh after a success', () => {
    const { run, state, logIn, socket } = client();
    state.throws = true;
    run(31_500);
    expect(state.dialsMs).toEqual([0, 500, 1500, 3500, 7500, 15_500, 23_500]);
    state.throws = false;
    logIn();
    socket().listeners.close('');
    run(600);
    expect(state.dialsMs.slice(7)).toEqual([31_500, 32_000]);
  });

  it('ignores the late events of a socket that it gave up', () => {
    const { mqtt, run, logIn, sockets, received } = client();
    run(7600);
    logIn();
    const [old] = sockets;
    old.opened();
    old.listeners.data('\x30\x04\x00\x01t!');
    old.listeners.close('');
    expect([sockets.length, mqtt.ready(), received, old.written]).toEqual([2, true, [], '']);
    expect(sockets[1].written.split('MQTT')).toHaveLength(2);
  });

  it('survives a write that throws', () => {
    const { mqtt, logIn, socket, losses } = client();
    logIn();
    socket().write = () => {
      throw new Error('This socket is closed');
    };
    mqtt.publish('t', 'x', false);
    expect([mqtt.ready(), losses]).toEqual([false, ['Error: This socket is closed']]);
  });
});
