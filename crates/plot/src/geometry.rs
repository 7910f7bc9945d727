//! Points, rectangles and paths on the page, where y grows downwards.

pub(crate) type Point = [f64; 2];

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

pub(crate) fn between(a: Point, b: Point, share: f64) -> Point {
    [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]
}

/// The point at `offset` from `origin`, in a frame turned clockwise by `angle`.
pub(crate) fn turned(origin: Point, offset: Point, angle: f64) -> Point {
    let (sin, cos) = angle.sin_cos();
    [origin[0] + offset[0] * cos - offset[1] * sin, origin[1] + offset[0] * sin + offset[1] * cos]
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub(crate) const EMPTY: Self =
        Self { left: f64::INFINITY, top: f64::INFINITY, right: f64::NEG_INFINITY, bottom: f64::NEG_INFINITY };

    pub(crate) fn new([left, top]: Point, [width, height]: Point) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub(crate) fn centered([x, y]: Point, [width, height]: Point) -> Self {
        Self::new([x - width / 2.0, y - height / 2.0], [width, height])
    }

    pub(crate) fn around(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.union(Self::new(point, [0.0; 2])))
    }

    pub(crate) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn center(self) -> Point {
        [(self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0]
    }

    pub(crate) fn corners(self) -> [Point; 4] {
        [[self.left, self.top], [self.right, self.top], [self.right, self.bottom], [self.left, self.bottom]]
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub(crate) fn grown(self, by: f64) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }

    pub(crate) fn contains(self, [x, y]: Point) -> bool {
        x >= self.left && x <= self.right && y >= self.top && y <= self.bottom
    }

    pub(crate) fn encloses(self, other: Self) -> bool {
        other.corners().iter().all(|&corner| self.contains(corner))
    }

    pub(crate) fn nearest(self, [x, y]: Point) -> Point {
        [x.max(self.left).min(self.right), y.max(self.top).min(self.bottom)]
    }

    /// The pieces of a line that lie inside. A point that isn't finite breaks the line.
    pub(crate) fn clip(self, line: &[Point]) -> Vec<Vec<Point>> {
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        let mut joined = false;
        for pair in line.windows(2) {
            let Some([start, end]) = self.clip_segment(pair[0], pair[1]) else {
                joined = false;
                continue;
            };
            match pieces.last_mut() {
                Some(piece) if joined => piece.push(end),
                _ => pieces.push(vec![start, end]),
            }
            joined = self.contains(pair[1]);
        }
        pieces
    }

    /// The part of a closed outline that lies inside, closed along the edges (Sutherland–Hodgman).
    pub(crate) fn clip_outline(self, mut outline: Vec<Point>) -> Vec<Point> {
        for (axis, edge, sign) in self.edges() {
            let mut kept = Vec::new();
            for pair in outline.windows(2) {
                let (a, b) = (pair[0], pair[1]);
                let inside = [a, b].map(|point| sign * (point[axis] - edge) <= 0.0);
                if inside[0] {
                    kept.push(a);
                }
                if inside[0] != inside[1] {
                    let mut crossing = between(a, b, (edge - a[axis]) / (b[axis] - a[axis]));
                    crossing[axis] = edge;
                    kept.push(crossing);
                }
            }
            kept.extend(kept.first().copied());
            outline = kept;
        }
        outline
    }

    /// For each edge: the coordinate that it fixes, its value, and the sign of the way out.
    fn edges(self) -> [(usize, f64, f64); 4] {
        [(0, self.left, -1.0), (0, self.right, 1.0), (1, self.top, -1.0), (1, self.bottom, 1.0)]
    }

    /// Slides each end along the segment to the edges that it lies beyond.
    fn clip_segment(self, a: Point, b: Point) -> Option<[Point; 2]> {
        let mut ends = [a, b];
        for (axis, edge, sign) in self.edges() {
            let out = match ends.map(|end| sign * (end[axis] - edge) > 0.0) {
                [true, true] => return None,
                [false, false] => continue,
                [first, _] => usize::from(!first),
            };
            let (near, far) = (ends[1 - out], ends[out]);
            ends[out] = between(near, far, (edge - near[axis]) / (far[axis] - near[axis]));
            ends[out][axis] = edge;
        }
        ends.as_flattened().iter().all(|v| v.is_finite()).then_some(ends)
    }
}

/// Drops the points that move a line by less than the eye can see (Douglas–Peucker).
pub(crate) fn simplify(line: &[Point]) -> Vec<Point> {
    const TOLERANCE: f64 = 0.03;
    /// Longer stretches are halved, which bounds the cost on noisy data.
    const STRETCH: usize = 512;
    let Some(&first) = line.first() else {
        return Vec::new();
    };
    let mut kept = vec![first];
    let mut pending = vec![(0, line.len() - 1)];
    while let Some((start, end)) = pending.pop() {
        let (a, b) = (line[start], line[end]);
        let step = [b[0] - a[0], b[1] - a[1]];
        let square = (step[0].powi(2) + step[1].powi(2)).max(1e-12);
        let stray = |p: Point| {
            let along = ((p[0] - a[0]) * step[0] + (p[1] - a[1]) * step[1]) / square;
            distance(p, between(a, b, along.clamp(0.0, 1.0)))
        };
        let worst = (start + 1..end).map(|i| (i, stray(line[i]))).max_by(|p, q| p.1.total_cmp(&q.1));
        match worst {
            Some((i, stray)) if stray > TOLERANCE => {
                let split = if end - start > STRETCH { (start + end) / 2 } else { i };
                pending.extend([(split, end), (start, split)]);
            }
            _ => kept.push(b),
        }
    }
    kept
}

/// Points along a line, `spacing` apart.
pub(crate) fn resample(line: &[Point], spacing: f64) -> Vec<Point> {
    let mut points = Vec::new();
    let mut ahead = 0.0;
    for pair in line.windows(2) {
        let length = distance(pair[0], pair[1]);
        while ahead < length {
            points.push(between(pair[0], pair[1], ahead / length));
            ahead += spacing;
        }
        ahead -= length;
    }
    points
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Segment {
    Move(Point),
    Line(Point),
    Curve([Point; 3]),
    Close,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Path(pub Vec<Segment>);

impl Path {
    pub(crate) fn of_lines<L: AsRef<[Point]>>(lines: impl IntoIterator<Item = L>) -> Self {
        let mut path = Self::default();
        lines.into_iter().for_each(|line| path.line(line.as_ref()));
        path
    }

    pub(crate) fn of_polygon(corners: &[Point]) -> Self {
        let mut path = Self::default();
        path.polygon(corners);
        path
    }

    pub(crate) fn line(&mut self, points: &[Point]) {
        if let [first, rest @ ..] = points {
            self.0.push(Segment::Move(*first));
            self.0.extend(rest.iter().copied().map(Segment::Line));
        }
    }

    pub(crate) fn polygon(&mut self, corners: &[Point]) {
        if !corners.is_empty() {
            self.line(corners);
            self.0.push(Segment::Close);
        }
    }

    pub(crate) fn circle(&mut self, center: Point, radius: f64) {
        self.stadium(center, 0.0, radius, 0.0);
    }

    /// Two half circles whose centres lie `reach` either side of `center`, joined.
    pub(crate) fn stadium(&mut self, center: Point, reach: f64, radius: f64, angle: f64) {
        let (r, k) = (radius, 0.5523 * radius);
        self.0.push(Segment::Move(turned(center, [reach, -r], angle)));
        for side in [1.0, -1.0] {
            let at = |[x, y]: Point| turned(center, [side * (reach + x), side * y], angle);
            if side < 0.0 && reach > 0.0 {
                self.0.push(Segment::Line(at([0.0, -r])));
            }
            self.0.push(Segment::Curve([[k, -r], [r, -k], [r, 0.0]].map(at)));
            self.0.push(Segment::Curve([[r, k], [k, r], [0.0, r]].map(at)));
        }
        self.0.push(Segment::Close);
    }

    pub(crate) fn points_mut(&mut self) -> impl Iterator<Item = &mut Point> {
        self.0.iter_mut().flat_map(|segment| match segment {
            Segment::Move(point) | Segment::Line(point) => std::slice::from_mut(point),
            Segment::Curve(points) => points.as_mut_slice(),
            Segment::Close => &mut [],
        })
    }
}
