//! The command line: a file per command.

mod bench;
mod combine;
mod compare;
pub mod context;
mod convert;
mod cut;
mod deform;
mod design;
mod export;
mod fit;
mod info;
pub mod kind;
mod parse;
mod publish;
pub mod render;
mod sculpt;
mod smooth;
mod tessellate;
mod unround;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use context::Context;

/// Smooth surfaces from small control meshes, on the GPU.
#[derive(Parser)]
#[command(name = "marume", version)]
struct Cli {
    #[command(flatten)]
    context: Context,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    #[cfg(feature = "studio")]
    Studio(crate::studio::Args),
    Info(info::Args),
    Tessellate(tessellate::Args),
    Render(render::Args),
    Convert(convert::Args),
    Unround(unround::Args),
    Fit(fit::Args),
    Compare(compare::Args),
    Cut(cut::Args),
    Sculpt(sculpt::Args),
    Deform(deform::Args),
    Combine(combine::Args),
    Smooth(smooth::Args),
    Design(design::Args),
    Publish(publish::Args),
    Bench(bench::Args),
}

/// Runs the command that the arguments name: exit code 0, 1 if it fails, 2 for wrong usage.
pub fn main() -> ExitCode {
    let Cli { context, command } = Cli::parse();
    let outcome = match command {
        #[cfg(feature = "studio")]
        None => crate::studio::run(&context, Default::default()),
        #[cfg(not(feature = "studio"))]
        None => <Cli as clap::CommandFactory>::command()
            .error(clap::error::ErrorKind::MissingSubcommand, "name a command")
            .exit(),
        #[cfg(feature = "studio")]
        Some(Command::Studio(args)) => crate::studio::run(&context, args),
        Some(Command::Info(args)) => info::run(&context, args),
        Some(Command::Tessellate(args)) => tessellate::run(&context, args),
        Some(Command::Render(args)) => render::run(&context, args),
        Some(Command::Convert(args)) => convert::run(&context, args),
        Some(Command::Unround(args)) => unround::run(&context, args),
        Some(Command::Fit(args)) => fit::run(&context, args),
        Some(Command::Compare(args)) => compare::run(&context, args),
        Some(Command::Cut(args)) => cut::run(&context, args),
        Some(Command::Sculpt(args)) => sculpt::run(&context, args),
        Some(Command::Deform(args)) => deform::run(&context, args),
        Some(Command::Combine(args)) => combine::run(&context, args),
        Some(Command::Smooth(args)) => smooth::run(&context, args),
        Some(Command::Design(args)) => design::run(&context, args),
        Some(Command::Publish(args)) => publish::run(&context, args),
        Some(Command::Bench(args)) => bench::run(&context, args),
    };
    match outcome.and_then(|report| context.print(&report)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            context::tell(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
