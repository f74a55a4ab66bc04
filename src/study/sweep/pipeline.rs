//! Work on several threads whose results are taken in order, with only a few under way.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::sync_channel;

pub(super) fn in_order<Task, Done: Send, Stop>(
    mut tasks: impl Iterator<Item = Task> + Send,
    threads: usize,
    work: impl Fn(Task) -> Done + Sync,
    mut consume: impl FnMut(Done) -> ControlFlow<Stop>,
) -> ControlFlow<Stop> {
    let threads = threads.min(tasks.size_hint().1.unwrap_or(threads));
    if threads <= 1 {
        return tasks.try_for_each(|task| consume(work(task)));
    }
    // A worker queues the place for a result as it takes the task, so the places are in order.
    let (queue, places) = sync_channel(4 * threads);
    let (tasks, work) = (&Mutex::new(tasks), &work);
    std::thread::scope(|scope| {
        for queue in std::iter::repeat_n(queue, threads) {
            scope.spawn(move || {
                let take = || {
                    let (mut tasks, (result, place)) = (tasks.lock().ok()?, sync_channel(1));
                    tasks.next().filter(|_| queue.send(place).is_ok()).map(|task| (task, result))
                };
                std::iter::from_fn(take).for_each(|(task, result)| _ = result.send(work(task)));
            });
        }
        places.into_iter().map_while(|place| place.recv().ok()).try_for_each(consume)
    })
}
