//! The command line: a file per command.

mod bench;
mod combine;
mod compare;
mod convert;
mod cut;
mod deform;
mod design;
mod fit;
mod info;
mod publish;
mod render;
mod sculpt;
mod smooth;
mod tessellate;
mod unround;

use marume::Result;

use crate::args::{Context, Report};

#[derive(clap::Subcommand)]
pub enum Command {
    Info(info::Args),
    Tessellate(tessellate::Args),
    Render(Box<render::Args>),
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

pub fn run(context: &Context, command: Command) -> Result<Report> {
    match command {
        Command::Info(args) => info::run(context, args),
        Command::Tessellate(args) => tessellate::run(context, args),
        Command::Render(args) => render::run(context, *args),
        Command::Convert(args) => convert::run(context, args),
        Command::Unround(args) => unround::run(context, args),
        Command::Fit(args) => fit::run(context, args),
        Command::Compare(args) => compare::run(context, args),
        Command::Cut(args) => cut::run(context, args),
        Command::Sculpt(args) => sculpt::run(context, args),
        Command::Deform(args) => deform::run(context, args),
        Command::Combine(args) => combine::run(context, args),
        Command::Smooth(args) => smooth::run(context, args),
        Command::Design(args) => design::run(context, args),
        Command::Publish(args) => publish::run(context, args),
        Command::Bench(args) => bench::run(context, args),
    }
}
