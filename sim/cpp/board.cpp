// The C side of `Top` in src/model.rs.
#include "Vboard.h"
#include <memory>

struct Board {
    VerilatedContext context;
    std::unique_ptr<Vboard> top;
};

extern "C" Board *limitgate_board_new() {
    auto *board = new Board;
    board->context.threads(1);
    board->top = std::make_unique<Vboard>(&board->context);
    board->top->rst_n = 1;
    return board;
}

extern "C" void limitgate_board_free(Board *board) {
    Verilated::threadContextp(&board->context);
    board->top->final();
    delete board;
}

extern "C" bool limitgate_board_tick(Board *board, bool rx) {
    board->top->uart_rx = rx;
    for (bool level : {false, true}) {
        board->top->clk100 = level;
        board->top->eval();
    }
    return board->top->uart_tx;
}
