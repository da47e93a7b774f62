//! scratch
fn main() {
    let t = std::time::Instant::now();
    let b = turnsight_backbone::Source::from_env().unwrap().load(&|_, _| true).unwrap();
    eprintln!("load {:?}", t.elapsed());
    for a in std::env::args().skip(1) {
        let c: usize = a.rsplit('.').next().unwrap().parse().unwrap();
        let p = std::fs::read(&a).unwrap();
        let t = std::time::Instant::now();
        let v = b.tokens(p.as_chunks().0, c);
        eprintln!("{} {:?}", v.len() / 384, t.elapsed());
        std::fs::write(format!("{a}.out"), bytemuck::cast_slice(&v)).unwrap();
    }
}
