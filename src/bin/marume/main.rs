//! The `marume` command line and studio: thin callers of the library's public functions.
//!
//! Both take their flags through [`args`], and neither imports the other.

mod args;
mod cli;
#[cfg(all(test, feature = "studio"))]
mod parity;
#[cfg(feature = "studio")]
mod studio;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{Parser, Subcommand};
use marume::Result;

use args::{Context, Report, tell};

/// Smooth surfaces from small control meshes, on the GPU.
#[derive(Parser)]
#[command(name = "marume", version)]
#[cfg_attr(
    feature = "studio",
    command(after_help = "`marume FILE...` opens the files in the studio.")
)]
struct Program {
    #[command(flatten)]
    context: Context,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    #[cfg(feature = "studio")]
    Studio(Box<studio::Args>),
    #[command(flatten)]
    Other(Box<cli::Command>),
}

/// Exits with 0, with 1 if the command fails, and with 2 for wrong usage.
fn main() -> ExitCode {
    // Mesa looks for a Wayland display whenever it loads, and without this variable, as on most
    // servers, prints "error:" lines although nothing is wrong.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has been started.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/dev/null") };
    }
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("off")).init();
    let program = parse(std::env::args_os().collect()).unwrap_or_else(|error| error.exit());
    let Program { context, command } = program;
    match run(&context, command).and_then(|report| context.print(&report)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

/// A file's name in place of a command, as a file manager passes it, stands for `studio FILE`.
fn parse(mut words: Vec<OsString>) -> Result<Program, clap::Error> {
    Program::try_parse_from(&words).or_else(|error| {
        let is_file = |path: &Path| path.extension().is_some() || path.exists();
        match error.get(ContextKind::InvalidSubcommand) {
            Some(ContextValue::String(word))
                if cfg!(feature = "studio") && is_file(word.as_ref()) =>
            {
                words.insert(1, "studio".into());
                Program::try_parse_from(words)
            }
            _ => Err(error),
        }
    })
}

fn run(context: &Context, command: Option<Command>) -> Result<Report> {
    match command {
        Some(Command::Other(command)) => cli::run(context, *command),
        #[cfg(feature = "studio")]
        Some(Command::Studio(args)) => studio::run(context, *args),
        #[cfg(feature = "studio")]
        None => studio::run(context, Default::default()),
        #[cfg(not(feature = "studio"))]
        None => <Program as clap::CommandFactory>::command()
            .error(clap::error::ErrorKind::MissingSubcommand, "name a command")
            .exit(),
    }
}
