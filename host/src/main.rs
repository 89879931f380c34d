//! The `lconvex` command.

fn main() -> std::process::ExitCode {
    lconvex::cli::main()
}
