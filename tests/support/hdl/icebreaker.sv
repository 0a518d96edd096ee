// An iCEBreaker that holds a device, wired to an AD7606. cocotb sees these pins, and nothing inside the FPGA.
`timescale 1ps / 1ps

module icebreaker;
  logic rx  /*verilator public_flat_rw*/ = 1;
  wire tx  /*verilator public_flat_rd*/;
  wire [5:0] outputs  /*verilator public_flat_rd*/;
  wire reset  /*verilator public_flat_rd*/;
  wire convst  /*verilator public_flat_rd*/;
  wire cs_n, sclk, busy, dout, dout_b;
  wire rx_pin = rx;

  ad7606 converter (.*);
  top fpga (
      .clk12_0__io(),
      .adc_reset_0__io(reset),
      .adc_convst_0__io(convst),
      .adc_cs_n_0__io(cs_n),
      .adc_sclk_0__io(sclk),
      .adc_busy_0__io(busy),
      .adc_dout_0__io(dout),
      .adc_dout_b_0__io(dout_b),
      .uart_0__rx__io(rx_pin),
      .uart_0__tx__io(tx),
      .outputs_0__io(outputs),
      .led_r_0__io(),
      .led_g_0__io()
  );
endmodule
