//! The path 0 → 1 → … → `length`.

use abi_stable::sabi_trait::TD_Opaque;

use super::*;

struct Path {
    length: i128,
}

pub extern "C" fn open(options: &Options) -> Reply<DomainBox> {
    let length = match options.entries.iter().find(|entry| entry.key == "length") {
        Some(Entry { value: Value::Text(text), .. }) => text.parse().unwrap_or(0),
        _ => 9,
    };
    ROk(DomainBox::from_value(Path { length }, TD_Opaque))
}

fn distance(a: Vertex, b: Vertex) -> Integer {
    Integer((a.0 - b.0).abs())
}

fn fill<T>(mut out: RSliceMut<'_, T>, value: impl Fn(usize, &T) -> T) -> Reply<()> {
    out.iter_mut().enumerate().for_each(|(index, slot)| *slot = value(index, slot));
    ROk(())
}

impl Path {
    fn members(&self, vertex: Vertex, side: Side) -> RVec<Vertex> {
        let next = vertex.0 + if matches!(side, Side::Filter) { 1 } else { -1 };
        [vertex.0, next].into_iter().filter(|at| (0..=self.length).contains(at)).map(Vertex).collect()
    }
}

impl DomainObject for Path {
    fn properties(&self) -> Reply<Properties> {
        ROk(Properties {
            well_oriented: false,
            anchors: Convexity::Convex,
            links: Convexity::Convex,
            measures: RVec::new(),
            length_places: 0,
            uniform_lengths: true,
        })
    }

    fn origin(&self) -> Reply<Vertex> {
        ROk(Vertex(0))
    }

    fn parse(&self, name: RStr<'_>) -> Reply<Vertex> {
        match name.parse() {
            Ok(number) if (0..=self.length).contains(&number) => ROk(Vertex(number)),
            _ => RErr(Error {
                kind: ErrorKind::Invalid,
                message: RSome(format!("{name} is off the path").into()),
            }),
        }
    }

    fn name(&self, vertex: Vertex) -> Reply<RString> {
        ROk(vertex.0.to_string().into())
    }

    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Reply<RVec<Vertex>> {
        ROk(self.members(vertex, side))
    }

    fn covers(&self, vertex: Vertex, side: Side) -> Reply<RVec<[Label; 2]>> {
        ROk(vec![[0, 1]; self.members(vertex, side).len() - 1].into())
    }

    fn vertices(&self, _: usize) -> Reply<ROption<RVec<Vertex>>> {
        ROk(RNone)
    }

    fn length(&self, a: Vertex, b: Vertex) -> Reply<Integer> {
        ROk(distance(a, b))
    }

    fn midpoints(&self, _: Vertex, _: Vertex) -> Reply<ROption<[Vertex; 2]>> {
        ROk(RNone)
    }

    fn delta_distance(&self, _: Vertex, _: Vertex) -> Reply<ROption<Integer>> {
        ROk(RNone)
    }

    fn shapes(&self, side: Side, vertices: RSlice<'_, Vertex>, out: RSliceMut<'_, Shape>) -> Reply<()> {
        fill(out, |index, _| Shape::Star { rays: self.members(vertices[index], side).len() as u32 - 1 })
    }

    fn step(&self, side: Side, labels: RSlice<'_, Label>, vertices: RSliceMut<'_, Vertex>) -> Reply<()> {
        fill(vertices, |index, &vertex| self.members(vertex, side)[labels[index] as usize])
    }

    fn measure(
        &self,
        _: Measure,
        points: RSlice<'_, Vertex>,
        pairs: RSlice<'_, [u32; 2]>,
        out: RSliceMut<'_, Integer>,
    ) -> Reply<()> {
        fill(out, |index, _| distance(points[pairs[index][0] as usize], points[pairs[index][1] as usize]))
    }

    fn tabulate(
        &self,
        _: Measure,
        rows: RSlice<'_, Vertex>,
        columns: RSlice<'_, Vertex>,
    ) -> Reply<RVec<Integer>> {
        ROk(rows.iter().flat_map(|&row| columns.iter().map(move |&column| distance(row, column))).collect())
    }

    fn relate(
        &self,
        _: Measure,
        _: Side,
        points: RSlice<'_, Vertex>,
        pairs: RSlice<'_, [u32; 2]>,
        out: RSliceMut<'_, Related>,
    ) -> Reply<()> {
        fill(out, |index, _| {
            let [a, b] = pairs[index].map(|point| points[point as usize]);
            Related { value: distance(a, b), relation: Relation::Opaque }
        })
    }

    fn repeat(
        &self,
        _: RSlice<'_, Vertex>,
        _: RSlice<'_, Vertex>,
        _: Integer,
        _: RSliceMut<'_, Vertex>,
    ) -> Reply<bool> {
        ROk(false)
    }

    fn coarsened(&self, _: Integer) -> Reply<ROption<DomainBox>> {
        ROk(RNone)
    }

    fn snap(&self, _: RSliceMut<'_, Vertex>) -> Reply<()> {
        ROk(())
    }

    appended!(DomainObject);
}
