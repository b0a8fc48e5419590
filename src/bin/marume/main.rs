//! The `marume` command line and studio: thin callers of the library's public functions.

mod cli;
#[cfg(feature = "studio")]
mod studio;

fn main() -> std::process::ExitCode {
    cli::main()
}
