use std::path::PathBuf;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message is fit to show to a user as it is.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// A file's content is wrong, unsupported or over a limit.
    #[error("{}: {place}: {cause}", path.display())]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
        /// Where in it, such as `line 12` or `byte 84`.
        place: String,
        /// What is wrong there.
        cause: String,
    },
    /// An argument or a model breaks a precondition.
    #[error("{0}")]
    Invalid(String),
    /// The job is larger than a stated limit.
    #[error("{0}")]
    Limit(String),
    /// No adapter could be opened, or the device failed.
    #[error("{0}")]
    Gpu(String),
    /// The job was stopped through its [`Watch`](crate::Watch).
    #[error("cancelled")]
    Cancelled,
}
