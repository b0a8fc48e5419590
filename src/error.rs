//! Errors: a message for a person, and a kind for a program.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message is fit to show to a user as it is; a program matches on
/// [`Self::kind`].
///
/// ```
/// use marume::{ErrorKind, io};
///
/// let error = io::decode("tile.obj", b"v 0 0 0\nf 1 2 3\n").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Malformed);
/// assert_eq!(error.path(), Some("tile.obj".as_ref()));
/// ```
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
        /// Which of those it is.
        kind: ErrorKind,
    },
    /// A job failed on a file as a whole, or on the model in it.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
        /// The kind of failure.
        kind: ErrorKind,
    },
    /// An argument or a model breaks a precondition.
    #[error("{0}")]
    Invalid(String),
    /// A stroke or a pixel is not over the model that it is meant for.
    #[error("{0}")]
    Missed(String),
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

/// What went wrong, for a program to act on. Messages may be reworded in any release; these stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is no such file.
    NotFound,
    /// The system refused to read or write for another reason.
    Io,
    /// Neither a file's content nor its name is that of a known format.
    UnknownFormat,
    /// A file or a model is of another kind than is needed, such as a volume for a mesh.
    WrongKind,
    /// A file uses a part of its format that is not read, such as a compression.
    Unsupported,
    /// A file of Marume's own is of a version that this release does not know.
    UnknownVersion,
    /// A file is damaged, or breaks the rules of its format.
    Malformed,
    /// An argument or a model breaks a precondition.
    InvalidInput,
    /// A stroke or a pixel is not over the model.
    Missed,
    /// A file or a job is larger than a stated limit.
    Limit,
    /// No graphics adapter could be opened.
    NoAdapter,
    /// The device is gone. A new [`Gpu`](crate::gpu::Gpu) may work.
    DeviceLost,
    /// The device has no memory left.
    OutOfMemory,
    /// The device failed in another way.
    Gpu,
    /// The job was stopped through its [`Watch`](crate::Watch).
    Cancelled,
}

/// [`Error::Gpu`] has room for a message alone, so how that starts records its kind.
const GPU_HEADINGS: [(ErrorKind, &str); 3] = [
    (ErrorKind::NoAdapter, "no graphics adapter "),
    (ErrorKind::DeviceLost, "the GPU failed: the device was lost"),
    (ErrorKind::OutOfMemory, "the GPU failed: out of memory"),
];

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Io { source, .. } => match source.kind() {
                std::io::ErrorKind::NotFound => ErrorKind::NotFound,
                _ => ErrorKind::Io,
            },
            Self::Format { kind, .. } | Self::File { kind, .. } => *kind,
            Self::Invalid(_) => ErrorKind::InvalidInput,
            Self::Missed(_) => ErrorKind::Missed,
            Self::Limit(_) => ErrorKind::Limit,
            Self::Gpu(message) => {
                let heading = GPU_HEADINGS.iter().find(|row| message.starts_with(row.1));
                heading.map_or(ErrorKind::Gpu, |row| row.0)
            }
            Self::Cancelled => ErrorKind::Cancelled,
        }
    }

    /// The file that it is about, if any.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Io { path, .. } | Self::Format { path, .. } | Self::File { path, .. } => {
                Some(path)
            }
            _ => None,
        }
    }

    /// The same kind of error, naming the file whose model it is about. One that names a file
    /// already, or is about the device or a cancelled job, stays as it is.
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        match self {
            Self::Invalid(_) | Self::Missed(_) | Self::Limit(_) => {
                Self::about(path.as_ref(), self.kind(), self)
            }
            other => other,
        }
    }

    pub(crate) fn about(path: &Path, kind: ErrorKind, cause: impl Display) -> Self {
        let (path, cause) = (path.to_owned(), cause.to_string());
        Self::File { path, cause, kind }
    }

    /// A failure of the device. `rest` goes on from the heading of its kind.
    pub(crate) fn gpu(kind: ErrorKind, rest: impl Display) -> Self {
        let heading = GPU_HEADINGS.iter().find(|row| row.0 == kind);
        let heading = heading.map_or("the GPU failed: ", |row| row.1);
        Self::Gpu(format!("{heading}{rest}"))
    }
}
