/** The labels that data sets give to the time between movements. */
export const REST_NAME = /^(0|rest(ing)?|relax(ed)?|neutral|idle|baseline|none|no.?(motion|movement|gesture))$/i;
