// An AD7606 on its serial port, with no oversampling and VDRIVE at 3.3 V. It answers as late as its data sheet
// allows, gives the wrong bit until then, and notes in `broken` each rule that the other side breaks.
`timescale 1ps / 1ps

module ad7606 (
    input reset,
    input convst,
    input cs_n,
    input sclk,
    output logic busy = 0,
    output logic dout = 1,
    output logic dout_b = 1
);
  // Where the data sheet has figures for two sets of logic levels, these are the worse.
  localparam longint T_RESET = 50_000;
  localparam longint T_CYCLE = 5_000_000;
  localparam longint T_CONV_MIN = 3_450_000, T_CONV_MAX = 4_200_000;
  localparam longint T1_BUSY = 45_000;
  localparam longint T2_CONVST_LOW = 25_000, T3_CONVST_HIGH = 25_000;
  localparam longint T7_RESET_TO_CONVST = 25_000;
  localparam longint T12_CS_HIGH = 22_000;
  localparam longint T18_FIRST_BIT = 23_000, T19_NEXT_BIT = 26_000, T22_HOLD = 7_000;
  localparam longint T_SCLK = 66_667, T_SCLK_PULSE = T_SCLK * 2 / 5;

  // V1 is the highest word, so the bits leave in order. DOUTB begins at V5.
  logic [127:0] inputs  /*verilator public_flat_rw*/ = 0;
  // In the order of `Rule`, in ad7606.py.
  typedef enum {
    RESET_WIDTH, RESET_FIRST, RESET_TO_CONVST, CONVST_LOW, CONVST_HIGH, CYCLE,
    READ_WHILE_BUSY, CS_HIGH, CS_TO_SCLK, SCLK_PERIOD, SCLK_LOW, SCLK_HIGH
  } rule_t;
  logic [31:0] broken  /*verilator public_flat_rw*/ = 0;

  localparam longint LONG_AGO = -1_000_000_000;
  longint reset_rose = LONG_AGO, reset_fell = LONG_AGO, convst_rose = LONG_AGO, convst_fell = LONG_AGO;
  longint cs_rose = LONG_AGO, cs_fell = LONG_AGO, sclk_rose = LONG_AGO, sclk_fell = LONG_AGO;
  logic was_reset = 0, converting = 0, slow = 0;
  logic last_reset = 0, last_convst = 1, last_cs_n = 1, last_sclk = 1;
  logic [127:0] held, result = 0;
  event starts;

  function automatic void require(rule_t rule, logic holds);
    if (!holds) broken[rule] = 1;
  endfunction

  function automatic longint since(longint moment);
    return longint'($time) - moment;
  endfunction

  // One process takes every edge, so that edges at the same instant have a fixed order. Pins have no level at time 0.
  always @(reset, convst, cs_n, sclk) begin
    if ($time > 0) begin
      if (reset && !last_reset) begin
        reset_rose = $time;
        result = 0;
      end
      if (!reset && last_reset) begin
        require(RESET_WIDTH, since(reset_rose) >= T_RESET);
        reset_fell = $time;
        was_reset = 1;
      end

      if (!convst && last_convst) begin
        require(CONVST_HIGH, since(convst_rose) >= T3_CONVST_HIGH);
        convst_fell = $time;
      end
      if (convst && !last_convst) begin
        require(RESET_FIRST, was_reset);
        require(RESET_TO_CONVST, !reset && since(reset_fell) >= T7_RESET_TO_CONVST);
        require(CONVST_LOW, since(convst_fell) >= T2_CONVST_LOW);
        require(CYCLE, since(convst_rose) >= T_CYCLE);
        convst_rose = $time;
        if (!converting) begin
          converting = 1;
          held = inputs;
          ->starts;
        end
      end

      // The part allows this, but gives the conversion before.
      require(READ_WHILE_BUSY, cs_n || !converting);
      if (!cs_n && last_cs_n) begin
        require(CS_HIGH, since(cs_rose) >= T12_CS_HIGH);
        cs_fell = $time;
        {dout, dout_b} <= ~{result[127], result[63]};
        {dout, dout_b} <= #T18_FIRST_BIT {result[127], result[63]};
      end
      if (!sclk && last_sclk && !cs_n) begin
        require(CS_TO_SCLK, since(cs_fell) >= T18_FIRST_BIT);
        require(SCLK_HIGH, since(sclk_rose) >= T_SCLK_PULSE);
        require(SCLK_PERIOD, since(sclk_fell) >= T_SCLK);
        sclk_fell = $time;
      end
      if (sclk && !last_sclk && !last_cs_n) begin
        require(SCLK_LOW, since(sclk_fell) >= T_SCLK_PULSE);
        sclk_rose = $time;
        result = {result[126:0], result[127]};
        if (!cs_n) begin
          {dout, dout_b} <= #T22_HOLD ~{result[127], result[63]};
          {dout, dout_b} <= #T19_NEXT_BIT {result[127], result[63]};
        end
      end
      if (cs_n && !last_cs_n) begin
        cs_rose = $time;
        {dout, dout_b} <= '1;  // they float, and the FPGA pulls them up
      end
      {last_reset, last_convst, last_cs_n, last_sclk} = {reset, convst, cs_n, sclk};
    end
  end

  // The quickest conversion and the slowest take turns.
  always @(starts) begin
    slow = !slow;
    #T1_BUSY busy = 1;
    #((slow ? T_CONV_MAX : T_CONV_MIN) - T1_BUSY);
    result = held;
    converting = 0;
    busy = 0;
  end
endmodule
