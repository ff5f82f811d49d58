// Runs an Uno's firmware in avr8js, with its serial port on a loopback socket.
// Usage: node uno.js AVR8JS_FOLDER FIRMWARE.hex
//
// It prints the socket's port, and then a line of JSON for each pulse on pins 2 to 13, and for
// each I²C write to address 0x40, where a plain file of registers stands in for a PCA9685.
// Another at 0x68 stands in for an MPU-6050 that lies still, with a little noise.
// SIGUSR2 pulls that one's wire out, or puts it back.
const fs = require("fs");
const net = require("net");
const avr = require(process.argv[2]);

const CLOCK = 16e6;
const flash = new Uint8Array(32768);
for (const line of fs.readFileSync(process.argv[3], "ascii").split("\n")) {
  const record = Buffer.from(line.trim().slice(1), "hex");
  if (record[3] === 0) flash.set(record.subarray(4, 4 + record[0]), record.readUInt16BE(1));
}
const cpu = new avr.CPU(new Uint16Array(flash.buffer));
for (const timer of [avr.timer0Config, avr.timer1Config]) new avr.AVRTimer(cpu, timer);
new avr.AVRADC(cpu, avr.adcConfig);
const report = (event) => console.log(JSON.stringify(event));

for (const [config, firstPin] of [[avr.portDConfig, 0], [avr.portBConfig, 8]]) {
  const rose = [];
  new avr.AVRIOPort(cpu, config).addListener((now, before) => {
    for (let bit = 0; bit < 8; bit++) {
      if (now & ~before & (1 << bit)) rose[bit] = cpu.cycles;
      if (before & ~now & (1 << bit)) {
        report({ pin: firstPin + bit, width: ((cpu.cycles - rose[bit]) / CLOCK) * 1e6 });
      }
    }
  });
}

const twi = new avr.AVRTWI(cpu, avr.twiConfig, CLOCK);
const devices = { 0x40: new Uint8Array(256), 0x68: new Uint8Array(256) };
const imu = new DataView(devices[0x68].buffer);
imu.setUint8(0x75, 0x68);
[-1000, 300, 3950, 0, 164, -82, 0].forEach((count, n) => imu.setInt16(0x3b + 2 * n, count));
let isImuLoose = false;
process.on("SIGUSR2", () => report({ loose: (isImuLoose = !isImuLoose) }));
let registers = null;
let pointer = 0;
let written = [];
const afterAByte = (action) => cpu.addClockEvent(action, (9 * CLOCK) / twi.sclFrequency);
twi.eventHandler = {
  start: () => twi.completeStart(),
  connectToSlave: (address) => {
    registers = address === 0x68 && isImuLoose ? null : devices[address];
    imu.setUint16(0x41, cpu.cycles % 65536); // The temperature.
    afterAByte(() => twi.completeConnect(Boolean(registers)));
  },
  writeByte(value) {
    if (written.push(value) === 1) pointer = value;
    else registers[pointer++ % 256] = value;
    afterAByte(() => twi.completeWrite(true));
  },
  readByte: () => afterAByte(() => twi.completeRead(registers[pointer++ % 256])),
  stop() {
    if (written.length > 1 && registers === devices[0x40]) report({ i2c: written });
    written = [];
    twi.completeStop();
  },
};

const usart = new avr.AVRUSART(cpu, avr.usart0Config, CLOCK);
const incoming = [];
let client = null;
usart.onByteTransmit = (byte) => client?.write(Buffer.from([byte]));
const feed = () => {
  if (incoming.length && usart.rxEnable && !usart.rxBusy) usart.writeByte(incoming.shift());
};

function run(seconds) {
  for (const end = cpu.cycles + seconds * CLOCK; cpu.cycles < end; ) {
    avr.avrInstruction(cpu);
    cpu.tick();
    if (incoming.length) feed();
  }
}

run(4); // It blinks its version first.
const server = net.createServer({ noDelay: true }, (socket) => {
  client = socket;
  socket.on("data", (data) => incoming.push(...data)).on("error", () => {});
});
server.listen(0, "127.0.0.1", () => report({ port: server.address().port }));
(function runOn() {
  run(0.002);
  setImmediate(runOn);
})();
