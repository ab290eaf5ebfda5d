/** The mouse: selecting, dragging across words, dragging an edge, previewing and zooming. */

import { datum, find } from "./dom.js";
import { moveEdge, openDraft } from "./draft.js";
import { columnAt } from "./drawing/layout.js";
import { sameTarget } from "./figure.js";
import { moveUnder } from "./moving.js";
import {
  extendTo,
  markedSpan,
  selected,
  selection,
  selectTag,
  selectTarget,
  selectWords,
} from "./state.js";
import { sameSpan } from "./tree.js";

/**
 * @import {Screen} from "./screen.js"
 * @import {Session} from "./session.js"
 * @import {Span, Target} from "./types.js"
 */

const DOUBLE_CLICK_MS = 400;

/** @type {(element: EventTarget | null) => Target | null} */
function targetOf(element) {
  const [position, empty] = [datum(element, "position"), datum(element, "empty")];
  if (position) return { position: Number(position) };
  return empty ? { empty: Number(empty) } : null;
}

/**
 * @param {Session} session
 * @param {Screen} screen
 * @param {(command: string) => void} run
 */
export function listenToPointer(session, screen, run) {
  const { viewport, view } = screen;
  const { canvas } = viewport;
  let lastPress = { target: {}, time: 0 };

  /** @type {(event: PointerEvent) => Span} */
  const wordsInTree = (event) => columnAt(view.layout, viewport.locate(event));

  /** @type {(event: PointerEvent) => Span | null} */
  const wordInText = ({ clientX, clientY }) => {
    const token = datum(document.elementFromPoint(clientX, clientY), "word");
    return token === null ? null : { start: Number(token), end: Number(token) + 1 };
  };

  /**
   * Follow a drag. Held near the top or the bottom of the canvas, it scrolls the tree along.
   * @param {PointerEvent} first
   * @param {(event: PointerEvent) => void} move
   * @param {() => void} [drop] Not called if Escape or the browser ends the drag.
   */
  function drag(first, move, drop) {
    const over = new AbortController();
    const { signal } = over;
    const inTree = first.currentTarget === canvas;
    let latest = first;
    const scrolling = setInterval(() => {
      const { top, bottom } = canvas.getBoundingClientRect();
      const by = Math.min(latest.clientY - top - 30, 0) + Math.max(latest.clientY - bottom + 30, 0);
      if (!by || !drop || latest === first || !inTree) return;
      canvas.scrollBy(0, by / 2);
      move(latest);
    }, 16);
    /** @param {() => void} [finish] */
    const end = (
      finish = () =>
        session.show({ ...session.state, pointed: null, words: null, dropTarget: null }),
    ) => {
      over.abort();
      clearInterval(scrolling);
      finish();
    };
    /** @param {PointerEvent} event */
    const follow = (event) => {
      latest = event;
      move(event);
    };
    addEventListener("pointermove", follow, { signal });
    addEventListener("pointerup", () => end(drop ?? (() => {})), { signal });
    addEventListener("pointercancel", () => end(), { signal });
    addEventListener("keydown", ({ key }) => key === "Escape" && end(), { signal });
  }

  /** @type {(event: PointerEvent, edge: string) => void} */
  function dragEdge(event, edge) {
    const node = selected(session.state);
    /** @param {PointerEvent} at The edge snaps to the nearest gap between words. */
    const move = (at) => {
      const { x, y } = viewport.locate(at);
      const column = columnAt(view.layout, { x, y });
      const onLeft = x < (column.left + column.right) / 2;
      const gap = onLeft === session.state.annotation.right_to_left ? column.end : column.start;
      const start = edge === "start" ? Math.min(gap, node.end - 1) : node.start;
      const end = edge === "end" ? Math.max(gap, node.start + 1) : node.end;
      session.show({ ...session.state, pointed: { start, end } });
    };
    drag(event, move, () => {
      const span = markedSpan(session.state);
      if (sameSpan(span, node)) session.show({ ...session.state, pointed: null });
      else session.act({ route: "span", body: { ...span, replaces: session.state.cursor } });
    });
  }

  /** @type {(event: PointerEvent, wordsAt: (event: PointerEvent) => Span | null) => void} */
  function dragWords(event, wordsAt) {
    const anchor = wordsAt(event);
    if (!anchor) return;
    if (session.state.draft) {
      const edge = anchor.start < session.state.draft.start ? "start" : "end";
      session.show(moveEdge(session.state, edge, anchor[edge]));
      return;
    }
    let head = anchor;
    /** @param {PointerEvent} at */
    const move = (at) => {
      head = wordsAt(at) ?? head;
      const [start, end] = [Math.min(anchor.start, head.start), Math.max(anchor.end, head.end)];
      session.show({ ...session.state, pointed: { start, end } });
    };
    drag(event, move, () => {
      const { state, page } = session;
      const { start, end } = markedSpan(state);
      if (sameSpan(anchor, head)) session.show(selectTag(state, anchor.start));
      else if (page.hasModel) session.act({ route: "span", body: { start, end } });
      else session.show(openDraft(selectWords(state, start, end - 1), "new"));
    });
  }

  /** @type {(event: PointerEvent, target: Target) => void} */
  function pressNode(event, target) {
    // Selecting redraws the node between the two presses, so the browser sees no double click.
    const twice =
      sameTarget(lastPress.target, target) && event.timeStamp - lastPress.time < DOUBLE_CLICK_MS;
    lastPress = { target, time: event.timeStamp };
    const { state } = session;
    const { position = -1 } = target;
    const alone = selectTarget(state, target);
    const isInRun = state.anchor !== null && selection(state).includes(position);
    const next =
      event.shiftKey && position >= 0 ? extendTo(state, position) : isInRun ? state : alone;
    screen.withoutScrolling(() => session.show(next));
    if ((twice && !event.shiftKey) || session.state.linking) {
      event.preventDefault(); // or the press would take the focus from what opens
      run("correct");
      return;
    }
    let isLinking = false;
    /** @param {PointerEvent} at Dropping a node on another moves it there; with Alt, links the two. */
    const move = ({ clientX, clientY, altKey, ctrlKey, metaKey }) => {
      const over = targetOf(document.elementFromPoint(clientX, clientY));
      const dropTarget = over && !sameTarget(over, target) ? over : null;
      if (dropTarget) lastPress.time = -Infinity; // a drag is no half of a double click
      isLinking = altKey || ctrlKey || metaKey;
      screen.withoutScrolling(() => session.show({ ...session.state, dropTarget }));
    };
    drag(event, move, () => {
      const { dropTarget: second } = session.state;
      if (!second) {
        if (isInRun && !event.shiftKey) screen.withoutScrolling(() => session.show(alone));
      } else if (isLinking) session.act({ route: "coindex", body: { first: target, second } });
      else if (second.position !== undefined) moveUnder(session, second.position);
      else {
        session.show({ ...session.state, dropTarget: null });
        session.say("An empty element can have no children. To link the two, drag with Alt.");
      }
    });
  }

  /** @param {PointerEvent} event */
  function pan(event) {
    const [x, y] = [canvas.scrollLeft + event.clientX, canvas.scrollTop + event.clientY];
    drag(event, ({ clientX, clientY }) => canvas.scrollTo(x - clientX, y - clientY));
  }

  const mayEdit = () => !(session.busy && !session.trouble) && !session.state.ranked;

  canvas.addEventListener("pointerdown", (event) => {
    const onScrollbar =
      event.target === canvas &&
      (event.offsetX >= canvas.clientWidth || event.offsetY >= canvas.clientHeight);
    if (event.button || onScrollbar || datum(event.target, "command")) return;
    // What was pressed belongs to a preview, so the press only goes back to the tree itself.
    if (session.state.trial?.outcome) return tryOut(null);
    const [edge, word, row] = ["handle", "word", "row"].map((name) => datum(event.target, name));
    const node = targetOf(event.target);
    if (mayEdit() && word && row) {
      event.preventDefault(); // or the press would take the focus from the field
      screen.cells.goTo(Number(word), row);
    } else if (mayEdit() && edge) dragEdge(event, edge);
    else if (mayEdit() && node) pressNode(event, node);
    else if (mayEdit() && word) dragWords(event, wordsInTree);
    else if (event.pointerType === "mouse") pan(event);
  });
  find("#sentence").addEventListener("pointerdown", (event) => {
    if (!event.button && mayEdit()) dragWords(event, wordInText);
  });
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      screen.zoom(Math.exp(-Math.max(Math.min(event.deltaY, 40), -40) / 200));
      event.preventDefault();
    },
    { passive: false },
  );

  const list = find("#alternatives .options");
  /** @param {EventTarget | null} row */
  function tryOut(row) {
    const index = datum(row, "choice") === null ? null : Number(datum(row, "index"));
    if (!session.busy && index !== (session.state.trial?.index ?? null))
      session.show(session.previews.trying(session.state, index, "mouse"));
  }
  list.addEventListener("pointermove", ({ target, buttons }) => buttons || tryOut(target));
  list.addEventListener("pointerleave", ({ buttons }) => buttons || tryOut(null));
  list.addEventListener("focusin", ({ target }) => tryOut(target));
  list.addEventListener("focusout", () => queueMicrotask(() => tryOut(document.activeElement)));
}
