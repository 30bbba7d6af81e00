/** All memory comes from one fixed area, and is given back by moving `top`. Running out traps, which the host expects. */

let top: usize = 0;
let limit: usize = 0;

export function setWorkspace(start: usize, end: usize): void {
  top = start;
  limit = end;
}

export function mark(): usize {
  return top;
}

export function releaseTo(position: usize): void {
  top = position;
}

/** Zeroed. Blocks of one size that are taken one after another form an array. */
export function allocate(size: usize): usize {
  const start = top;
  const rounded = (size + 7) & ~7;
  if (rounded > limit - start) unreachable();
  top += rounded;
  memory.fill(start, 0, rounded);
  return start;
}

export function sizeOf<T>(): usize {
  return (offsetof<T>() + 7) & ~7;
}

export function create<T>(): T {
  return changetype<T>(allocate(sizeOf<T>()));
}

export function itemAt<T>(array: usize, index: u32): T {
  return changetype<T>(array + <usize>index * sizeOf<T>());
}
