//! The benchmarks behind docs/performance.md.

#[path = "../tests/suite/editor/client.rs"]
mod client;

use std::fmt::Write;
use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use dynsim::{Data, Model, Residual};

criterion_group!(benches, world3, compiling, grids, gradients, fits, typing);
criterion_main!(benches);

fn world3(criterion: &mut Criterion) {
    let standard = || Model::load("world3").unwrap().first_run();
    let mut group = criterion.benchmark_group("world3");

    let everything = standard().compile(&["NRI"]).unwrap();
    group.bench_function("run-all-variables", |b| {
        b.iter(|| everything.simulate(black_box(&[1e12])).unwrap())
    });

    let population = standard().variables(["POP"]).compile(&["NRI"]).unwrap();
    group.bench_function("run", |b| b.iter(|| population.simulate(black_box(&[1e12])).unwrap()));

    let members: Vec<_> = (0..1024).map(|member| [5e11 + 1.5e9 * f64::from(member)]).collect();
    group.bench_function("batch-1024", |b| b.iter(|| population.simulate_batch(&members)));

    group.bench_function("source-to-csv", |b| {
        b.iter(|| standard().simulate().unwrap().write_csv(std::io::sink()).unwrap());
    });
}

/// From a changed document to its diagnostics, over the language server's pipes.
fn typing(criterion: &mut Criterion) {
    let mut editor = client::Client::start();
    let text = include_str!("../models/classic/world3.dyn");
    criterion.bench_function("keystroke", |b| {
        b.iter(|| assert_eq!(editor.edit("untitled:world3", text), serde_json::json!([])));
    });
}

/// Each beside one run of the same tape.
fn gradients(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("gradient");
    let weekly = ["TAU12", "TAU23", "B", "D1", "D2", "D3"].map(|rate| format!("{rate}_BY_WEEK"));
    let weekly = weekly.each_ref().map(String::as_str);
    for (model, run, output, inputs, values) in [
        ("world3", "standard", "POP", &["NRI"][..], vec![1e12]),
        ("canada-policy", "t1", "J", &["IMMIGRATION"], vec![1e-4; 1404]),
        ("canada", "identify-weekly", "J", &weekly, vec![1e-4; 9672]),
    ] {
        let run = Model::load(model).unwrap().run(run).unwrap().variables([output]);
        let compiled = run.every(1e6).compile(inputs).unwrap();
        group.bench_function(format!("run-{}", values.len()), |b| {
            b.iter(|| compiled.simulate(&values).unwrap())
        });
        group.bench_function(format!("slopes-{}", values.len()), |b| {
            b.iter(|| compiled.gradient(&values).unwrap())
        });
    }
}

/// From the loaded model and data to the whole result, and again with the run already built.
/// `fits.py` writes the data, and times SciPy.
fn fits(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("fit");
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("fits");
    for path in folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let residual = if name.contains("pollard") || name.contains("mortality") {
            Residual::Logarithmic
        } else {
            Residual::Relative
        };
        let (run, data) = (Model::load(name).unwrap().first_run(), Data::load(&path).unwrap());
        let search = || run.clone().search().residual(residual);
        group.bench_function(name, |b| b.iter(|| search().fit(&data).unwrap()));
        let used = search();
        group.bench_function(format!("{name}-again"), |b| b.iter(|| used.fit(&data).unwrap()));
    }
    let policy = Model::load("canada-policy").unwrap().first_run().search();
    group.sample_size(10).bench_function("t1", |b| b.iter(|| policy.optimize().unwrap()));
}

fn compiling(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile");
    group.sample_size(10);
    for equations in [1_000, 10_000, 100_000] {
        let text = chain_of_stocks(equations / 5);
        group.throughput(Throughput::Elements(equations));
        group.bench_function(BenchmarkId::new("equations", equations), |b| {
            b.iter(|| Model::parse(&text).first_run().compile(&[]).unwrap());
        });
    }
    for side in [100, 1000] {
        let run = Model::parse(&upwind_grid(side, 1)).first_run().variables(["CORNER"]);
        group.throughput(Throughput::Elements(1));
        group.bench_function(BenchmarkId::new("grid", side), |b| {
            b.iter(|| run.compile(&[]).unwrap())
        });
    }
}

/// Five cards a stock, with one chain of auxiliaries through the whole model.
fn chain_of_stocks(stocks: u64) -> String {
    let mut text = "T EFFECT=1/.8/.5/.1\nA PULL0.K=1\nSPEC DT=.5/LENGTH=10\n".to_owned();
    for n in 1..=stocks {
        let before = n - 1;
        _ = writeln!(text, "L STOCK{n}.K=STOCK{n}.J+DT*(PULL{n}.J-FLOW{n}.JK)\nN STOCK{n}={n}");
        _ = writeln!(text, "R FLOW{n}.KL=STOCK{n}.K/LIFE{n}\nC LIFE{n}={}", 5 + n % 7);
        _ = writeln!(text, "A PULL{n}.K=TABHL(EFFECT,PULL{before}.K*FLOW{n}.KL,0,3,1)");
    }
    text
}

fn grids(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("upwind");
    group.sample_size(10);
    for (side, steps) in [(100, 1000), (1000, 100)] {
        let run = Model::parse(&upwind_grid(side, steps)).first_run().variables(["CORNER"]);
        let compiled = run.compile(&[]).unwrap();
        let corner = || compiled.simulate(&[]).unwrap().value("CORNER", steps as f64).unwrap();

        group.throughput(Throughput::Elements((side * side * steps) as u64));
        group.bench_function(BenchmarkId::new("dynsim", side), |b| {
            let expected = plain_upwind(side, steps);
            b.iter(|| assert_eq!(corner(), expected, "both must do the same work"));
        });
        group.bench_function(BenchmarkId::new("plain-loop", side), |b| {
            b.iter(|| plain_upwind(black_box(side), steps));
        });
    }
}

fn upwind_grid(side: usize, steps: usize) -> String {
    format!(
        "FOR ROW=0,{side}/COL=0,{side}/I=1,{side}/J=1,{side}
         L U.K(I,J)=U.J(I,J)-DOWN*(U.J(I,J)-U.J(I-1,J))-ACROSS*(U.J(I,J)-U.J(I,J-1))
         L U.K(0,COL)=U.J(0,COL)
         L U.K(I,0)=U.J(I,0)
         N U(ROW,COL)=1+ROW*COL
         C DOWN=.03/ACROSS=.02
         A CORNER.K=U.K({side},{side})
         SPEC DT=1/LENGTH={steps}"
    )
}

/// The same scheme as one would write it by hand, with slices that let the compiler vectorise.
fn plain_upwind(side: usize, steps: usize) -> f64 {
    let (width, down, across) = (side + 1, black_box(0.03), black_box(0.02));
    let mut present: Vec<_> =
        (0..width * width).map(|at| (1 + at / width * (at % width)) as f64).collect();
    let mut next = present.clone();
    for _ in 0..steps {
        for row in 1..width {
            let (above, own) = present[(row - 1) * width..][..2 * width].split_at(width);
            let cells = own[1..].iter().zip(&above[1..]).zip(own);
            for (new, ((cell, above), left)) in next[row * width + 1..].iter_mut().zip(cells) {
                *new = cell - down * (cell - above) - across * (cell - left);
            }
        }
        std::mem::swap(&mut present, &mut next);
    }
    present[width * width - 1]
}
