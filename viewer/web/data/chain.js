// The robot's links, as its description in a record gives them.

/** One `{length, radius, shape}` for each stretch of the backbone, from the head. */
export function linksOf({ joints, layout, link, links }) {
  if (layout !== "two_axis") return links ?? Array(joints + 1).fill(link);
  // A link of no length lies between the two joints of each pair.
  const [head, ...rest] = links ?? Array(joints / 2 + 1).fill(link);
  return [head, ...rest.flatMap((each) => [{ ...each, length: 0 }, each])];
}

export function lengthOf(robot) {
  return linksOf(robot).reduce((sum, { length }) => sum + length, 0);
}
