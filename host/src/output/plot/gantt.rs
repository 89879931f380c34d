//! A schedule as a Gantt chart. A variable is a job's start, and the job lasts for the least that another must wait.

use super::chart::Chart;
use super::geometry::{Frame, point};
use super::sidebar::{Key, Legend};
use super::svg::{ACCENT, ALERT, FAINT, Font, INK, MUTED, Svg, WHITE};
use crate::model::width::approximately;
use crate::model::{Function, Labeling};
use crate::output::text::shortened;
use crate::report::Name;

const MAX_NAMED_JOBS: usize = 40;

/// `later` starts at least `wait` after `earlier`.
pub(super) struct Precedence {
    earlier: usize,
    later: usize,
    wait: f64,
}

/// The hard links that make one variable wait for another. A labeling with none is no schedule.
pub(super) fn precedences(labeling: &Labeling) -> Vec<Precedence> {
    let (at_least, at_most) = (Function::at_least(), Function::at_most());
    let precedences = labeling.links.iter().filter_map(|link| {
        let (cost, [u, v]) = (&labeling.pair_costs[link.cost], link.ends.map(|end| end as usize));
        let (function, offset) = (labeling.function(cost), cost.offset as f64);
        match offset > 0.0 {
            true => (*function == at_least).then_some(Precedence { earlier: v, later: u, wait: offset }),
            false => (*function == at_most).then_some(Precedence { earlier: u, later: v, wait: -offset }),
        }
    });
    precedences.filter(|precedence| precedence.wait > 0.0).collect()
}

/// For each job, the earliest time after which a start costs more or is forbidden.
fn due_times(labeling: &Labeling, jobs: usize) -> Vec<Option<f64>> {
    let mut due = vec![None; jobs];
    for anchor in &labeling.anchors {
        let [job, vertex] = anchor.ends;
        if let Function::Above(inner) = labeling.function(&labeling.pair_costs[anchor.cost])
            && let Ok(time) = labeling.vertices[vertex].parse::<f64>()
        {
            let grace = match **inner {
                Function::Hinge(grace) | Function::Within(grace) => approximately(grace),
                _ => 0.0,
            };
            let due = &mut due[job as usize];
            *due = Some((time + grace).min(due.unwrap_or(f64::INFINITY)));
        }
    }
    due
}

pub(super) fn draw(
    svg: &mut Svg,
    frame: Frame,
    labeling: &Labeling,
    (labels, starts): (&[(Name, Name)], &[f64]),
    precedences: &[Precedence],
) -> Legend {
    let jobs = starts.len();
    let (due, mut ends) = (due_times(labeling, jobs), vec![f64::INFINITY; jobs]);
    for &Precedence { earlier, wait, .. } in precedences {
        ends[earlier] = ends[earlier].min(starts[earlier] + wait);
    }
    let (mut order, mut rows) = (Vec::from_iter(0..jobs), vec![0.0; jobs]);
    order.sort_by(|&a, &b| starts[a].total_cmp(&starts[b]));
    order.iter().rev().enumerate().for_each(|(row, &job)| rows[job] = row as f64);

    let times = starts.iter().chain(&ends).chain(due.iter().flatten()).filter(|time| time.is_finite());
    let area = Frame::new(frame.x + 170.0, frame.y + 30.0, frame.width - 230.0, frame.height - 80.0);
    let chart = Chart::new(area, &Vec::from_iter(times.copied()), &[jobs as f64 - 0.5, -0.5]);
    chart.draw_x_axis(svg, 8);
    let (at, thickness) =
        (|job: usize, time| chart.at(time, rows[job]), (0.6 * area.height / jobs as f64).clamp(0.5, 26.0));
    let is_late = |job: usize| due[job].is_some_and(|due| starts[job] > due);
    let mut legend = vec![(Key::Line(ACCENT, 9.0), "a job, until the next may start".into())];
    if jobs <= MAX_NAMED_JOBS {
        let guides = (0..jobs).map(|job| [point(area.x, at(job, starts[job]).y), at(job, starts[job])]);
        svg.segments(guides, FAINT, 1.0);
        for &Precedence { earlier, later, wait } in precedences {
            if starts[earlier] + wait == starts[later] {
                let corners =
                    [at(earlier, ends[earlier]), at(earlier, starts[later]), at(later, starts[later])];
                svg.polyline(&corners, MUTED, 1.5);
            }
        }
        legend.push((Key::Line(MUTED, 1.5), "a precedence without slack".into()));
    }
    for job in order {
        let (start, shade) = (at(job, starts[job]), if is_late(job) { ALERT } else { ACCENT });
        let width = if ends[job].is_finite() { (at(job, ends[job]).x - start.x).max(1.0) } else { 0.0 };
        match width > 0.0 {
            true => svg.rectangle(
                Frame::new(start.x, start.y - thickness / 2.0, width, thickness),
                thickness / 6.0,
                shade,
            ),
            false => svg.circle(
                start,
                (thickness / 3.0).max(1.0),
                shade,
                if jobs <= MAX_NAMED_JOBS { WHITE } else { shade },
            ),
        }
        if jobs <= MAX_NAMED_JOBS {
            let (name, time) = &labels[job];
            svg.text(
                point(area.x - 14.0, start.y + 4.5),
                &shortened(name, 20),
                Font::new(13.0, INK).anchored("end"),
            );
            svg.label(
                start + point(width.max(8.0) + 6.0, 4.5),
                &format!("from {time}"),
                Font::new(12.0, MUTED),
            );
        }
    }
    let reach = point(0.0, 0.7 * thickness);
    let ticks = (0..jobs).filter_map(|job| due[job].map(|due| [at(job, due) - reach, at(job, due) + reach]));
    svg.segments(ticks, INK, 2.0);
    legend.extend(
        due.iter().any(Option::is_some).then(|| (Key::Line(INK, 2.0), "when it is due to start".into())),
    );
    legend.extend((0..jobs).any(is_late).then(|| (Key::Line(ALERT, 9.0), "a job that starts late".into())));
    legend
}
