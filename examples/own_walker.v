// The network of electric.toml, as a machine that walks one chip at a time. To compare it with the golden model:
//
//     rotorhdl verify examples/electric.toml --verilog examples/own_walker.v --top walker \
//         --connect reset_n=rst_n --rotor 'c=rotor[3]'
//
// With --top hasty_walker, whose rotors are inner.rotor[...], the planted fault is caught.
module walker #(
    parameter HASTY = 0
) (
    input      clk,
    input      reset_n,
    input      input0__payload,  // 0 or 1 chips for a
    input      input0__valid,
    output     input0__ready,
    output reg output0,          // a chip leaves on out1
    output reg output1           // a chip leaves on out2
);
    localparam A = 0, N = 1, W = 2, C = 3, E = 4, SW = 5, S = 6, SE = 7, OUT1 = 8, OUT2 = 9, NOWHERE = 10;

    reg [3:0] chip;  // where it is
    reg [1:0] rotor[0:7];

    // The arcs of the chip's vertex, last first, and the number of the last.
    reg [15:0] arcs;
    reg [1:0] last;
    always @* begin
        case (chip)
            A:       {last, arcs} = {2'd1, 8'd0, W[3:0], N[3:0]};
            N:       {last, arcs} = {2'd2, 4'd0, C[3:0], OUT1[3:0], OUT2[3:0]};
            W:       {last, arcs} = {2'd2, 4'd0, SW[3:0], OUT1[3:0], C[3:0]};
            C:       {last, arcs} = {2'd3, S[3:0], W[3:0], N[3:0], E[3:0]};
            E:       {last, arcs} = {2'd2, 4'd0, SE[3:0], C[3:0], OUT2[3:0]};
            SW:      {last, arcs} = {2'd1, 8'd0, W[3:0], S[3:0]};
            S:       {last, arcs} = {2'd2, 4'd0, SW[3:0], C[3:0], SE[3:0]};
            default: {last, arcs} = {2'd1, 8'd0, S[3:0], E[3:0]};
        endcase
    end

    // The rotor turns first, and the chip then follows it.
    wire [1:0] state = rotor[chip[2:0]];
    wire [1:0] turned = state == last ? 0 : state + 1;

    // The planted fault: it says that it is ready while a chip is still leaving, but takes none then.
    assign input0__ready = chip == NOWHERE || (HASTY && chip == OUT2);

    integer v;
    always @(posedge clk) begin
        output0 <= chip == OUT1;
        output1 <= chip == OUT2;
        if (!reset_n) begin
            chip <= NOWHERE;
            for (v = 0; v < 8; v = v + 1) rotor[v] <= 0;
        end else if (chip == NOWHERE) begin
            if (input0__valid && input0__payload) chip <= A;
        end else if (chip == OUT1 || chip == OUT2) begin
            chip <= NOWHERE;
        end else begin
            rotor[chip[2:0]] <= turned;
            chip <= arcs[4*turned+:4];
        end
    end
endmodule

module hasty_walker (
    input  clk, reset_n, input0__payload, input0__valid,
    output input0__ready, output0, output1
);
    walker #(.HASTY(1)) inner (clk, reset_n, input0__payload, input0__valid, input0__ready, output0, output1);
endmodule
