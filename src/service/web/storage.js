// The browser's `localStorage` and `sessionStorage`, given by name, as even looking at one throws where it is blocked.

function guarded(use, otherwise) {
  try {
    return use();
  } catch {
    return otherwise;
  }
}

export const recall = (storage, key) => guarded(() => window[storage].getItem(key), null);
export const recallJson = (storage, key) => guarded(() => JSON.parse(recall(storage, key)), null);
export const keys = (storage) => guarded(() => Object.keys(window[storage]), []);
export const forget = (storage, key) => guarded(() => window[storage].removeItem(key));

/** False if the storage is blocked or full. */
export function remember(storage, key, text) {
  return guarded(() => {
    window[storage].setItem(key, text);
    return true;
  }, false);
}
