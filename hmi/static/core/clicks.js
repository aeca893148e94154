// A second click must not act again, nor on whatever the first one put under the pointer.

export const SLOW_DOUBLE_CLICK = 1200; // ms; a gloved finger on a touch panel is slower than a mouse

let last = { control: null, box: null, time: 0 };

function guard(event) {
  if (event.detail === 0) return; // by the keyboard, or passed on by a label
  const control = event.target.matches(".backdrop") ? event.target : event.target.closest("button, a");
  const { box } = last;
  const samePlace = box && event.clientX >= box.left && event.clientX <= box.right && event.clientY >= box.top && event.clientY <= box.bottom;
  // One button of class "once" takes the place of another: the next alarm's Acknowledge.
  const isSlowRepeat = control?.matches(".once") && last.control?.matches(".once") && samePlace && event.timeStamp - last.time < SLOW_DOUBLE_CLICK;
  const isUnmeant = control === last.control ? event.detail > 1 && !control?.closest(".repeats") : event.detail > 1 || isSlowRepeat;
  if (control && last.control && isUnmeant) {
    event.preventDefault();
    event.stopPropagation();
  } else {
    last = { control, box: control?.getBoundingClientRect(), time: event.timeStamp };
  }
}

export const guardClicks = () => addEventListener("click", guard, true);
