//! The `darkdress` command.

fn main() -> std::process::ExitCode {
    darkdress::cli::main(std::env::args_os())
}
