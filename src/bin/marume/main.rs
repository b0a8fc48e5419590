//! The `marume` command line and studio: thin callers of the library's public functions.

mod cli;
#[cfg(feature = "studio")]
mod studio;

fn main() -> std::process::ExitCode {
    // Mesa looks for a Wayland display whenever it loads, and without this variable, as on most
    // servers, prints "error:" lines although nothing is wrong.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has been started.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/dev/null") };
    }
    cli::main()
}
