//! The `missfit` program.

fn main() -> std::process::ExitCode {
    missfit::cli::main()
}
