//! The `limitgate` program.

fn main() -> std::process::ExitCode {
    limitgate::main()
}
