//! The walk over a glTF scene.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::DAffine3;

use super::data::Data;
use super::rig::{self, Instance};
use super::schema::{EXTENSIONS, Root, fault, item};
use super::{materials, meshes};
use crate::ErrorKind;
use crate::io::MeshFile;
use crate::io::assembly::{Appearance, Assembly};
use crate::io::source::{Fault, Parsed, Source, quoted};
use crate::lattice::Lattice;

pub(in crate::io) fn read(bytes: &[u8], source: &mut Source) -> Parsed<MeshFile> {
    let data = Data::parse(bytes)?;
    let root = &data.root;
    check_extensions(root, source)?;
    let materials = materials::read(&data, source)?;
    let tree = Tree::new(root)?;

    // Each mesh to place, with its node. A file of bare meshes shows them all.
    let mut placed: Vec<_> = tree
        .shown
        .iter()
        .filter_map(|&n| Some((root.nodes[n].mesh?, Some(n))))
        .collect();
    if root.nodes.is_empty() {
        placed.extend((0..root.meshes.len()).map(|mesh| (mesh, None)));
    }
    let cameras = tree
        .shown
        .iter()
        .filter(|&&node| root.nodes[node].camera.is_some());
    source.warn_skipped(
        "cameras",
        cameras.map(|&n| {
            Some(root.nodes[n].name.clone())
                .filter(|name| !name.is_empty())
                .unwrap_or(format!("nodes[{n}]"))
        }),
    );

    let (mut assembly, mut welded, mut instances) =
        (Assembly::default(), HashMap::new(), Vec::new());
    let mut looks = HashMap::new();
    for (mesh, node) in placed {
        let parts = match welded.entry(mesh) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(meshes::read(&data, mesh, &materials, source)?),
        };
        let world_from_local = node.map_or(Ok(DAffine3::IDENTITY), |node| {
            rig::placement(&data, &tree, node, source)
        })?;
        let block = assembly.place_vertices(parts.points.clone(), world_from_local)?;
        for (faces, index) in &parts.parts {
            assembly.visit(0)?;
            let register = || Some(assembly.material(materials[(*index)?].material.clone()?));
            let material = *looks.entry(*index).or_insert_with(register);
            assembly.place_faces(
                block,
                faces.clone(),
                Appearance {
                    material,
                    uv_transform: None,
                },
            )?;
        }
        instances.extend(node.map(|node| Instance { node, mesh, block }));
    }
    assembly.damage = data.damage.take();
    let mut model = MeshFile::from(Lattice::new(assembly.finish(source)?));
    let vertex_count = model.lattice.mesh().positions().len();
    let rig = rig::read(&data, &tree, &instances, &welded, source);
    match rig.and_then(|rig| Ok(rig.validate(vertex_count).map(|()| rig)?)) {
        Ok(rig) => model.rig = rig,
        Err(fault) => source.warn(format!(
            "skipped all skins, morph targets and animations: {fault}"
        )),
    }
    Ok(model)
}

fn check_extensions(root: &Root, source: &mut Source) -> Parsed<()> {
    let unknown = |name: &&String| !EXTENSIONS.contains(&name.as_str());
    // Without these the geometry is still right.
    let cosmetic = |name: &String| {
        ["material", "texture", "light"]
            .iter()
            .any(|word| name.contains(word))
    };
    if let Some(name) = root
        .extensions_required
        .iter()
        .filter(unknown)
        .find(|name| !cosmetic(name))
    {
        return Err(Fault::new(
            "extensionsRequired",
            format!(
                "{} is not supported; export the model without it",
                quoted(name)
            ),
        )
        .of_kind(ErrorKind::Unsupported));
    }
    source.warn_skipped("extensions", root.extensions_used.iter().filter(unknown));
    Ok(())
}

/// The hierarchy of the nodes.
pub(super) struct Tree {
    pub parents: Vec<Option<usize>>,
    pub world_from_node: Vec<DAffine3>,
    /// The nodes of the default scene, each before its children.
    pub shown: Vec<usize>,
    /// Whether an animation moves the node or one above it.
    pub moves: Vec<bool>,
}

impl Tree {
    fn new(root: &Root) -> Parsed<Self> {
        let nodes = &root.nodes;
        let mut parents = vec![None; nodes.len()];
        for (parent, node) in nodes.iter().enumerate() {
            for &child in &node.children {
                item(nodes, "nodes", child)?;
                if parents[child].replace(parent).is_some() {
                    return Err(fault("nodes", child, "it has more than one parent"));
                }
            }
        }
        let mut moves = vec![false; nodes.len()];
        let targets = root
            .animations
            .iter()
            .flat_map(|a| &a.channels)
            .map(|channel| &channel.target);
        for node in targets
            .filter(|target| target.path != "weights")
            .filter_map(|target| target.node)
        {
            moves
                .get_mut(node)
                .into_iter()
                .for_each(|flag| *flag = true);
        }

        // No recursion: a skeleton may be a chain of any length.
        let descend = |mut pending: Vec<usize>| -> Parsed<_> {
            let (mut order, mut seen) = (Vec::new(), vec![false; nodes.len()]);
            pending.reverse();
            while let Some(node) = pending.pop() {
                let children = &item(nodes, "nodes", node)?.children;
                if !std::mem::replace(&mut seen[node], true) {
                    order.push(node);
                    pending.extend(children.iter().rev());
                }
            }
            Ok((order, seen))
        };
        let (all, seen) = descend(
            (0..nodes.len())
                .filter(|&node| parents[node].is_none())
                .collect(),
        )?;
        if let Some(node) = seen.iter().position(|seen| !seen) {
            return Err(fault("nodes", node, "its ancestors form a loop"));
        }
        let mut world_from_node = vec![DAffine3::IDENTITY; nodes.len()];
        for &node in &all {
            let above = parents[node].map_or(DAffine3::IDENTITY, |parent| world_from_node[parent]);
            world_from_node[node] = above * rig::parent_from_node(&nodes[node]);
            moves[node] |= parents[node].is_some_and(|parent| moves[parent]);
        }
        let shown = match &root.scenes[..] {
            [] => all,
            scenes => {
                descend(
                    item(scenes, "scenes", root.scene.unwrap_or(0))?
                        .nodes
                        .clone(),
                )?
                .0
            }
        };
        Ok(Self {
            parents,
            world_from_node,
            shown,
            moves,
        })
    }
}
