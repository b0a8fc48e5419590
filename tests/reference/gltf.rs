//! A player of self-contained glTF files, from the formulas of the specification. It also holds a
//! file to the rules of skins and samplers that a writer can get wrong.

use std::collections::HashSet;
use std::path::Path;

use base64::Engine;
use marume::glam::{DMat4, DQuat, DVec3};
use serde_json::Value;

pub struct Player {
    pub json: Value,
    bytes: Vec<u8>,
}

fn index(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

impl Player {
    pub fn open(path: impl AsRef<Path>) -> Self {
        let json: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let (_, data) = json["buffers"][0]["uri"]
            .as_str()
            .unwrap()
            .split_once(',')
            .unwrap();
        let bytes = base64::engine::general_purpose::STANDARD
            .decode(data)
            .unwrap();
        Self { json, bytes }
    }

    fn view(&self, at: &Value, code: &Value) -> Vec<f64> {
        let view = &self.json["bufferViews"][index(&at["bufferView"])];
        let bytes = &self.bytes[index(&view["byteOffset"])..][..index(&view["byteLength"])];
        let (size, number): (_, fn(&[u8]) -> f64) = match index(code) {
            5121 => (1, |b| b[0].into()),
            5123 => (2, |b| bytemuck::pod_read_unaligned::<u16>(b).into()),
            5125 => (4, |b| bytemuck::pod_read_unaligned::<u32>(b).into()),
            _ => (4, |b| bytemuck::pod_read_unaligned::<f32>(b).into()),
        };
        bytes.chunks(size).map(number).collect()
    }

    pub fn numbers(&self, accessor: &Value) -> Vec<f64> {
        let accessor = &self.json["accessors"][index(accessor)];
        let Some(sparse) = accessor.get("sparse") else {
            return self.view(accessor, &accessor["componentType"]);
        };
        let mut all = vec![0.0; 3 * index(&accessor["count"])];
        let places = self.view(&sparse["indices"], &sparse["indices"]["componentType"]);
        let values = self.view(&sparse["values"], &accessor["componentType"]);
        for (place, value) in places.iter().zip(values.chunks(3)) {
            all[3 * *place as usize..][..3].copy_from_slice(value);
        }
        all
    }

    fn parent(&self, node: usize) -> Option<usize> {
        let has = |other: &Value| items(&other["children"]).contains(&node.into());
        items(&self.json["nodes"]).iter().position(has)
    }

    /// The names from a node's root down to it, with slashes between, for every node.
    pub fn paths(&self) -> Vec<String> {
        let path = |node| {
            let chain = std::iter::successors(Some(node), |&node| self.parent(node));
            let names = chain.map(|node| self.json["nodes"][node]["name"].as_str().unwrap_or(""));
            Vec::from_iter(Vec::from_iter(names).into_iter().rev()).join("/")
        };
        (0..items(&self.json["nodes"]).len()).map(path).collect()
    }

    fn property(&self, node: usize, path: &str, moment: Option<(usize, f64)>) -> Option<Vec<f64>> {
        let played = moment.and_then(|(clip, seconds)| {
            let animation = &self.json["animations"][clip];
            let target = serde_json::json!({"node": node, "path": path});
            let channel = items(&animation["channels"])
                .iter()
                .find(|c| c["target"] == target)?;
            let sampler = &animation["samplers"][index(&channel["sampler"])];
            Some(self.sample(sampler, seconds, path == "rotation"))
        });
        played.or_else(|| serde_json::from_value(self.json["nodes"][node][path].clone()).ok())
    }

    fn sample(&self, sampler: &Value, seconds: f64, is_rotation: bool) -> Vec<f64> {
        let (times, values) = (
            self.numbers(&sampler["input"]),
            self.numbers(&sampler["output"]),
        );
        assert!(
            times[0] >= 0.0 && times.is_sorted_by(|a, b| a < b),
            "{times:?}"
        );
        let each = if sampler["interpolation"] == "CUBICSPLINE" {
            3
        } else {
            1
        };
        assert!(each == 1 || times.len() > 1);
        let rows = Vec::from_iter(values.chunks(values.len() / times.len() / each));
        let next = times.partition_point(|&time| time <= seconds);
        let from = rows[each * next.saturating_sub(1) + each / 2];
        if next == 0 || next == times.len() || sampler["interpolation"] == "STEP" {
            return from.to_vec();
        }
        let (to, span) = (rows[each * next + each / 2], times[next] - times[next - 1]);
        let t = (seconds - times[next - 1]) / span;
        if is_rotation && each == 1 {
            return DQuat::from_slice(from)
                .slerp(DQuat::from_slice(to), t)
                .to_array()
                .to_vec();
        }
        let at = |k: usize| match each {
            1 => (1.0 - t) * from[k] + t * to[k],
            _ => {
                (2.0 * t.powi(3) - 3.0 * t * t + 1.0) * from[k]
                    + span * (t.powi(3) - 2.0 * t * t + t) * rows[3 * next - 1][k]
                    + (3.0 * t * t - 2.0 * t.powi(3)) * to[k]
                    + span * (t.powi(3) - t * t) * rows[3 * next][k]
            }
        };
        (0..from.len()).map(at).collect()
    }

    fn world(&self, node: usize, moment: Option<(usize, f64)>) -> DMat4 {
        let own = |path| self.property(node, path, moment);
        let local = DMat4::from_scale_rotation_translation(
            own("scale").map_or(DVec3::ONE, |v| DVec3::from_slice(&v)),
            own("rotation").map_or(DQuat::IDENTITY, |q| DQuat::from_slice(&q).normalize()),
            own("translation").map_or(DVec3::ZERO, |v| DVec3::from_slice(&v)),
        );
        self.parent(node)
            .map_or(local, |parent| self.world(parent, moment) * local)
    }

    fn joint_matrices(&self, skin: &Value, moment: Option<(usize, f64)>) -> Vec<DMat4> {
        let joints = Vec::from_iter(items(&skin["joints"]).iter().map(index));
        let root = |&joint: &usize| std::iter::successors(Some(joint), |&n| self.parent(n)).last();
        assert_eq!(HashSet::<_>::from_iter(joints.iter().map(root)).len(), 1);
        assert_eq!(HashSet::<_>::from_iter(&joints).len(), joints.len());
        let binds = self.numbers(&skin["inverseBindMatrices"]);
        let pairs = joints.iter().zip(binds.chunks(16));
        Vec::from_iter(pairs.map(|(&j, bind)| self.world(j, moment) * DMat4::from_cols_slice(bind)))
    }

    /// The triangles at a time of a clip, or else at rest, wound as they are drawn.
    pub fn triangles(&self, moment: Option<(usize, f64)>) -> Vec<[DVec3; 3]> {
        let mut triangles = Vec::new();
        for (n, node) in items(&self.json["nodes"]).iter().enumerate() {
            let Some(mesh) = node
                .get("mesh")
                .map(|mesh| &self.json["meshes"][index(mesh)])
            else {
                continue;
            };
            let (world, skin) = (self.world(n, moment), node.get("skin"));
            assert!(skin.is_none() || self.parent(n).is_none() && world == DMat4::IDENTITY);
            let joints =
                skin.map(|skin| self.joint_matrices(&self.json["skins"][index(skin)], moment));
            let weights = self.property(n, "weights", moment);
            let weights = weights.or_else(|| serde_json::from_value(mesh["weights"].clone()).ok());
            for primitive in items(&mesh["primitives"]) {
                let attributes = &primitive["attributes"];
                let mut points = self.numbers(&attributes["POSITION"]);
                for (target, weight) in items(&primitive["targets"])
                    .iter()
                    .zip(weights.iter().flatten())
                {
                    let offsets = self.numbers(&target["POSITION"]);
                    (points.iter_mut().zip(offsets)).for_each(|(x, offset)| *x += weight * offset);
                }
                let sets = Vec::from_iter((0..).map_while(|k| {
                    let set = |name| Some(self.numbers(attributes.get(format!("{name}_{k}"))?));
                    set("JOINTS").zip(set("WEIGHTS"))
                }));
                let place = |&vertex: &f64| {
                    let (vertex, mut sum) = (vertex as usize, (DVec3::ZERO, 0.0));
                    let point = DVec3::from_slice(&points[3 * vertex..]);
                    let Some(joints) = &joints else {
                        return world.transform_point3(point);
                    };
                    for (places, weights) in &sets {
                        for k in 4 * vertex..4 * vertex + 4 {
                            let carried = joints[places[k] as usize].transform_point3(point);
                            sum = (sum.0 + weights[k] * carried, sum.1 + weights[k]);
                        }
                    }
                    assert!((sum.1 - 1.0).abs() < 2e-7, "weights add up to {}", sum.1);
                    sum.0
                };
                let corners = Vec::from_iter(self.numbers(&primitive["indices"]).iter().map(place));
                let wound = |&[a, b, c]: &[DVec3; 3]| match world.determinant() < 0.0 {
                    true => [a, c, b],
                    false => [a, b, c],
                };
                triangles.extend(corners.as_chunks().0.iter().map(wound));
            }
        }
        triangles
    }
}
