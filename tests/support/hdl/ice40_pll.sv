// Stands in for the iCE40's PLL, which Yosys has no model of, and for the oscillator at its pad: +oscillator_hz=N.
// The clock follows the netlist's own dividers. Each edge is rounded to a picosecond, but the error never adds up.
`timescale 1ps / 1ps

module pll_stand_in #(
    parameter DIVR = 0,
    parameter DIVF = 0,
    parameter DIVQ = 0,
    parameter FILTER_RANGE = 0,
    parameter FEEDBACK_PATH = "SIMPLE"
) (
    input PACKAGEPIN,
    input RESETB,
    input BYPASS,
    output logic PLLOUTGLOBAL = 0,
    output logic LOCK = 0
);
  longint oscillator_hz, owed = 0;

  initial begin
    if (!$value$plusargs("oscillator_hz=%d", oscillator_hz) || FEEDBACK_PATH != "SIMPLE") $fatal;
    forever begin
      owed += 64'd500_000_000_000 * (DIVR + 1) << DIVQ;
      #(owed / (oscillator_hz * (DIVF + 1))) PLLOUTGLOBAL = RESETB && !BYPASS && !PLLOUTGLOBAL;
      owed %= oscillator_hz * (DIVF + 1);
    end
  end

  initial #10_000_000 LOCK = 1;
endmodule
