\\ roots(n) by the closed form, with shifts for the powers and one product for each G of the last unknown.
progression(r, s, t) =
{
    my(top = [[1], [-t, t - 1], [t^2, -2*t^2 + 2*t + 1, (t - 1)^2], [],
        [t^4, -4*t^4 + 4*t^3 + 6*t^2 + 4*t + 1, 6*t^4 - 12*t^3 - 6*t^2 + 12*t + 11,
            -4*t^4 + 12*t^3 - 6*t^2 - 12*t + 11, (t - 1)^4]][r + 1]);
    my(low = [[1], [0, -1], [0, 1, 1], [], [0, 1, 11, 11, 1]][r + 1]);
    my(at = c -> sum(i = 1, #c, c[i] << (s*(i - 1))));
    ((at(top) << (s*t)) - at(low)) \ ((1 << s) - 1)^(r + 1);
}

roots(n) =
{
    my(t = n + 1, u = n + 5, h = 1 - (1 << u));
    my(g0 = progression(0, 2*u, t), g2 = progression(2, 2*u, t), g4 = progression(4, 2*u, t));
    my(b = [h*(g4 - 2*g2), h*2*n*(g0 - g2), h*n^2*g0]);
    my(w = (((1 << (2*u*t^2)) - 1) \ ((1 << u) + 1)) << u);
    for(r = 0, 2, w += b[r + 1]*progression(r, 2*u*t, t));
    hammingweight(w) / u - t^2;
}
