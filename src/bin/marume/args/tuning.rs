//! The file of saved work-per-invocation settings, which every command uses.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use marume::Result;
use marume::gpu::{Family, Tuning};
use marume::wgpu::Backend;
use serde::{Deserialize, Serialize};

use super::json::{VERSION, plain, read_json, write_json};
use super::{about, tell};

/// Each family under its name in the file.
pub const FAMILIES: [(&str, Family); 4] = [
    ("uniform", Family::Uniform),
    ("adaptive", Family::Adaptive),
    ("ffd", Family::Ffd),
    ("voxelize", Family::Voxelize),
];

/// Back ends and families are kept as text, so that those of a later release survive a save.
#[derive(Serialize, Deserialize)]
pub struct File {
    version: f64,
    adapters: Vec<Adapter>,
}

#[derive(Serialize, Deserialize)]
struct Adapter {
    name: String,
    backend: String,
    work_per_invocation: BTreeMap<String, u32>,
}

/// `MARUME_TUNING`, or else a file among the user's settings. An empty variable means none.
pub fn path() -> Option<PathBuf> {
    match std::env::var_os("MARUME_TUNING") {
        Some(given) => (!given.is_empty()).then(|| given.into()),
        None => Some(dirs::config_dir()?.join("marume").join("tuning.json")),
    }
}

/// The saved settings. They change speed only, so a damaged file stops no command.
pub fn saved() -> Vec<Tuning> {
    match path().map(|path| File::read(&path)) {
        Some(Ok(file)) => file.tunings().collect(),
        Some(Err(error)) => {
            tell(format_args!("warning: {error}; its settings are not used"));
            Vec::new()
        }
        None => Vec::new(),
    }
}

impl File {
    /// A file that is not there has no settings.
    pub fn read(path: &Path) -> Result<Self> {
        if !path.exists() {
            let (version, adapters) = (VERSION.into(), Vec::new());
            return Ok(Self { version, adapters });
        }
        let file: Self = read_json(path)?;
        for (i, adapter) in file.adapters.iter().enumerate() {
            let mut settings = adapter.work_per_invocation.iter();
            if let Some((family, work)) = settings.find(|(_, work)| !(1..=256).contains(*work)) {
                let family = plain(family);
                let cause = format_args!("adapters[{i}]: {family} is {work}, and not 1 to 256");
                return Err(about(path, cause));
            }
        }
        Ok(file)
    }

    fn tunings(&self) -> impl Iterator<Item = Tuning> {
        self.adapters.iter().flat_map(|adapter| {
            let backend = (Backend::ALL.into_iter()).find(|b| b.to_str() == adapter.backend);
            FAMILIES.into_iter().filter_map(move |(name, family)| {
                let outputs = *adapter.work_per_invocation.get(name)?;
                Some(Tuning::new(&adapter.name, backend?, family, outputs))
            })
        })
    }
}

/// Enters settings for one adapter, and keeps all others.
pub fn save(path: &Path, [name, backend]: [&str; 2], best: &BTreeMap<String, u32>) -> Result<()> {
    let mut adapters = File::read(path)?.adapters;
    let is_ours = |adapter: &Adapter| adapter.name == name && adapter.backend == backend;
    match adapters.iter_mut().rfind(|adapter| is_ours(adapter)) {
        Some(ours) => ours.work_per_invocation.extend(best.clone()),
        None => adapters.push(Adapter {
            name: name.into(),
            backend: backend.into(),
            work_per_invocation: best.clone(),
        }),
    }
    write_json(
        path,
        &serde_json::json!({ "version": VERSION, "adapters": adapters }),
    )
}
