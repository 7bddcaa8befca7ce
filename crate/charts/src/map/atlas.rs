//! The countries' outlines, from the TopoJSON file that the build copies out of `world-atlas`.

use serde::Deserialize;

use super::globe::Position;

#[derive(Debug, Default, PartialEq)]
pub struct Atlas {
    pub countries: Vec<Country>,
}

#[derive(Debug, PartialEq)]
pub struct Country {
    pub name: String,
    /// A hole runs the other way round.
    pub rings: Vec<Vec<Position>>,
}

impl Atlas {
    pub fn parse(json: &str) -> Option<Self> {
        let Topology { transform: Transform { scale, translate }, arcs, objects } = serde_json::from_str(json).ok()?;
        // Each point of an arc is a step from the one before.
        let decode = |arc: Vec<[i32; 2]>| {
            let (mut x, mut y) = (0.0, 0.0);
            let follow = |[east, north]: [i32; 2]| {
                (x, y) = (x + f64::from(east), y + f64::from(north));
                Position::new(y * scale[1] + translate[1], x * scale[0] + translate[0])
            };
            arc.into_iter().map(follow).collect()
        };
        let arcs: Vec<Vec<Position>> = arcs.into_iter().map(decode).collect();
        let ring = |indices: Vec<i32>| {
            let mut ring = Vec::new();
            for index in indices {
                match usize::try_from(index) {
                    Ok(index) => ring.extend(arcs.get(index)?),
                    Err(_) => ring.extend(arcs.get(!index as usize)?.iter().rev()),
                }
            }
            Some(ring)
        };
        let country = |geometry: Geometry| {
            let rings = match geometry.arcs {
                Polygons::One(rings) => rings,
                Polygons::Several(polygons) => polygons.concat(),
            };
            Some(Country { name: geometry.properties.name, rings: rings.into_iter().map(ring).collect::<Option<_>>()? })
        };
        Some(Self { countries: objects.countries.geometries.into_iter().map(country).collect::<Option<_>>()? })
    }
}

#[derive(Deserialize)]
struct Topology {
    transform: Transform,
    arcs: Vec<Vec<[i32; 2]>>,
    objects: Objects,
}

#[derive(Deserialize)]
struct Transform {
    scale: [f64; 2],
    translate: [f64; 2],
}

#[derive(Deserialize)]
struct Objects {
    countries: Collection,
}

#[derive(Deserialize)]
struct Collection {
    geometries: Vec<Geometry>,
}

#[derive(Deserialize)]
struct Geometry {
    arcs: Polygons,
    properties: Properties,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Polygons {
    One(Vec<Vec<i32>>),
    Several(Vec<Vec<Vec<i32>>>),
}

#[derive(Deserialize)]
struct Properties {
    name: String,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arcs_are_summed_scaled_and_reversed() {
        let json = r#"{
            "transform": {"scale": [2, 1], "translate": [10, 50]},
            "arcs": [[[0, 0], [1, 0], [0, 3]], [[0, 0], [1, 3]]],
            "objects": {"countries": {"geometries": [
                {"arcs": [[0, -2]], "properties": {"name": "One"}},
                {"arcs": [[[0]], [[1]]], "properties": {"name": "Isles"}}
            ]}}
        }"#;
        let atlas = Atlas::parse(json).unwrap();
        let ring: Vec<_> = atlas.countries[0].rings[0].iter().map(|at| (at.latitude, at.longitude)).collect();
        assert_eq!(ring, [(50.0, 10.0), (50.0, 12.0), (53.0, 12.0), (53.0, 12.0), (50.0, 10.0)]);
        assert_eq!(atlas.countries[1].rings.len(), 2);
        assert_eq!(Atlas::parse("Not found"), None);
    }
}
